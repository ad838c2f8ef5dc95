package result

// An Alteration is a difference in a file, or in a page's markup or headers.
type Alteration struct {
	// Kind is the name of a snapshot.Kind.
	Kind string `json:"kind"`
	// Status is Changed, Removed or Added.
	Status Status `json:"status"`
	// A and B are the paths of the file, or of the page that holds what differs.
	A string `json:"a"`
	B string `json:"b"`
	// Pages is 0 for a file, and otherwise the number of pages with this alteration,
	// of which A and B are the first.
	Pages int `json:"pages,omitempty"`
	// Old and New are an address, a value, or the part of a short text that differs.
	Old string `json:"old,omitempty"`
	New string `json:"new,omitempty"`
	// Inline is set if they are code or a value in a page, and no address.
	Inline bool `json:"inline,omitempty"`
	// FileA and FileB are what is known of a file on each side.
	FileA *FileFacts `json:"file_a,omitempty"`
	FileB *FileFacts `json:"file_b,omitempty"`
	// Unconfirmed was set by earlier releases if only a checksum file of A spoke for it, and not A's file itself.
	Unconfirmed bool `json:"unconfirmed,omitempty"`
	// History is set where B was held against the earlier states of A.
	History History `json:"history,omitempty"`
	// Print names the content of B's side: it is the same as long as that is.
	Print string `json:"print"`
}

// FileFacts describe one side of an altered file.
type FileFacts struct {
	// Size is left out if unknown. Rounded is set if a listing gave it only roughly.
	Size    *int64 `json:"size,omitempty"`
	Rounded bool   `json:"rounded,omitempty"`
	SHA256  string `json:"sha256,omitempty"`
	// Redirect is the address on another host that stands in its place.
	Redirect string `json:"redirect,omitempty"`
}

// A History says whether the original ever had what a copy has.
type History string

// The histories.
const (
	Stale   History = "stale"   // it once did
	Foreign History = "foreign" // it never did
	// Undated is for what may stem from a time of which the store has no files.
	Undated History = "undated"
)

// A Gap is something that was not read, or not compared.
type Gap struct {
	// Code names the kind of gap, for programs.
	Code  string `json:"code"`
	Count int    `json:"count"`
	// Message says in one sentence what it is, and what would close it.
	Message string `json:"message"`
}

// A Tree sums up the files that listings show.
type Tree struct {
	// Same counts the files whose hashes or sizes agree, of which Verified by their hashes.
	Same      int `json:"same"`
	Verified  int `json:"verified"`
	Changed   int `json:"changed"`
	Removed   int `json:"removed"`
	Added     int `json:"added"`
	Unchecked int `json:"unchecked"`
	// ByName counts those of the unchecked that both sites name, with no size to compare.
	ByName int `json:"by_name,omitempty"`
	// FolderA and FolderB are the folders that answer to each other, if those are not the roots.
	FolderA string `json:"folder_a,omitempty"`
	FolderB string `json:"folder_b,omitempty"`
	// BehindSeconds is how far B is behind, going by the times of the files.
	BehindSeconds float64 `json:"behind_seconds"`
}

// Unread is the part of the gaps that nobody chose: what A offers, and a failure,
// a refusal or a limit kept from being compared. What is closed in A too, a view
// of a page, and a page or download that nobody asked for are no part of it.
type Unread struct {
	Pages int `json:"pages"`
	Files int `json:"files"`
	// Limited is set if a limit ended a crawl, so that there may be any number more.
	Limited bool `json:"limited,omitempty"`
	// Paths are the first few.
	Paths []string `json:"paths,omitempty"`
}

// Any reports whether anything went unread.
func (u Unread) Any() bool { return u.Pages+u.Files > 0 || u.Limited }

// A FileChange is a download whose size differs between the sites.
type FileChange struct {
	A     string `json:"a"`
	B     string `json:"b"`
	SizeA int64  `json:"size_a"`
	SizeB int64  `json:"size_b"`
}
