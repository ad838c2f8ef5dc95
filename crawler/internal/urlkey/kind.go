package urlkey

import (
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// KindOf tells by its name what a file is that no page loads.
func KindOf(key string) snapshot.Kind {
	key, _, _ = strings.Cut(key, "?")
	name := key[strings.LastIndexByte(key, '/')+1:]
	stem, extension := name, ""
	if dot := strings.LastIndexByte(name, '.'); dot >= 0 {
		stem, extension = name[:dot], strings.ToLower(name[dot+1:])
	}
	switch extension {
	case "sig", "asc", "sign", "gpg", "pgp", "minisig", "sigstore":
		return snapshot.KindSignature
	case "md5", "md5sum", "sha1", "sha1sum", "sha256", "sha256sum", "sha256sums", "sha384", "sha512", "sha512sum", "sum", "sums", "checksum", "checksums", "digests":
		return snapshot.KindChecksum
	case "png", "jpg", "jpeg", "gif", "svg", "webp", "avif", "ico", "bmp":
		return snapshot.KindImage
	case "", "txt":
		return kindOfText(key, strings.ToLower(stem))
	}
	switch {
	case name == "repomd.xml":
		return snapshot.KindChecksum
	case strings.Contains("/"+key, "/project/trace/"):
		return snapshot.KindStamp
	}
	return snapshot.KindDownload
}

func kindOfText(key, stem string) snapshot.Kind {
	ends := func(suffixes ...string) bool {
		for _, suffix := range suffixes {
			if strings.HasSuffix(stem, suffix) {
				return true
			}
		}
		return false
	}
	switch {
	case stem == "keys", stem == "inrelease":
		return snapshot.KindSignature
	case stem == "release", stem == "hashes", ends("sums", "checksum", "md5sum", "1sum", "256sum", "512sum", "sha256", "sha512", "md5"), strings.HasPrefix(stem, "shasums"):
		return snapshot.KindChecksum
	case stem == "time", ends("timestamp", "lastsync", "lastupdate", "last-updated"), strings.Contains("/"+key, "/project/trace/"):
		return snapshot.KindStamp
	}
	return snapshot.KindDownload
}

// MayBeChecksums tells whether a file that is not named as a checksum file may be one all
// the same, and whether its name hints at that.
func MayBeChecksums(key string) (may, hinted bool) {
	name := strings.ToLower(key[strings.LastIndexByte(key, '/')+1:])
	if IsDownload(key) && Extension(key) != "txt" || IsPackage(key) || IsHTML(key) {
		return false, false
	}
	hinted = slices.ContainsFunc([]string{"sum", "sha", "md5", "hash", "digest", "manifest"}, func(word string) bool { return strings.Contains(name, word) })
	extension := Extension(key)
	return hinted || extension == "" || extension == "txt" || len(extension) > len("json"), hinted
}

// IsProof tells the small files that vouch for others: checksums, signatures and time stamps.
func IsProof(key string) bool {
	kind := KindOf(key)
	return kind != snapshot.KindDownload && kind != snapshot.KindImage
}

// MayBePage tells whether a key is named as pages and programs are, and not as a file.
func MayBePage(key string) bool {
	switch Extension(key) {
	case "", "php", "asp", "aspx", "jsp", "cgi":
		return true
	}
	return IsHTML(key)
}

// IsPackage tells whether a key is named as software is when it is released.
func IsPackage(key string) bool {
	switch Extension(key) {
	case "tar", "gz", "tgz", "bz2", "xz", "zst", "lz", "zip", "7z", "jar", "whl", "gem", "iso", "img", "bin", "exe", "msi", "dmg", "pkg", "apk", "deb", "rpm":
		return true
	}
	return IsProof(key)
}
