//go:build unix

package main

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"
)

// generate writes groups of folders of files, of 50 kB on average.
func generate(root string, groups, folders, files int, filled bool) error {
	random, data := rand.New(rand.NewPCG(1, 0)), make([]byte, 90_000)
	noise, lastMonth := rand.NewChaCha8([32]byte{}), time.Now().AddDate(0, -1, 0)
	for i := range groups * folders {
		folder := filepath.Join(root, fmt.Sprint("group", i/folders), fmt.Sprint("package", i))
		if err := os.MkdirAll(folder, 0o755); err != nil {
			return err
		}
		for j := range files {
			path, size, content := filepath.Join(folder, fmt.Sprintf("package%d-1.%d.tar.gz", i, j)), 10_000+random.IntN(80_000), data[:0]
			if filled {
				content = data[:size]
				_, _ = noise.Read(content) // it never fails
			}
			if err := cmp.Or(os.WriteFile(path, content, 0o644), os.Truncate(path, int64(size)), os.Chtimes(path, lastMonth, lastMonth)); err != nil {
				return err
			}
		}
	}
	return nil
}

// A server is nginx on loopback, listing one folder.
type server struct {
	// log has one byte for each request.
	root, url, log string
	stop           func()
}

func startNginx(root string) (*server, error) {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	address := free.Addr().String()
	free.Close()
	config := fmt.Sprintf(`daemon off; master_process off; pid %[1]s.pid; error_log stderr crit; events {}
http { log_format byte ""; access_log %[1]s.log byte; sendfile on; default_type application/octet-stream; client_body_temp_path %[1]s.tmp;
  proxy_temp_path %[1]s.tmp; fastcgi_temp_path %[1]s.tmp; uwsgi_temp_path %[1]s.tmp; scgi_temp_path %[1]s.tmp;
  server { listen %[2]s; set $tree %[1]s; if (-d %[1]s.frozen$uri.frozen) { set $tree %[1]s.frozen; } root $tree; autoindex on; } }`, root, address)
	cmd := exec.Command("nginx", "-c", root+".conf")
	cmd.Stderr = os.Stderr
	if err := cmp.Or(os.WriteFile(root+".conf", []byte(config), 0o644), cmd.Start()); err != nil {
		return nil, err
	}
	s := &server{root, "http://" + address + "/", root + ".log", func() { _, _ = cmd.Process.Kill(), cmd.Wait() }}
	for range 100 {
		if conn, err := net.Dial("tcp", address); err == nil {
			return s, conn.Close()
		}
		time.Sleep(50 * time.Millisecond)
	}
	s.stop()
	return nil, errors.New("nginx did not start")
}

// freeze has the server go on listing a folder as it is now.
func (s *server) freeze(folder string) error {
	frozen := s.root + ".frozen" + strings.TrimPrefix(folder, s.root)
	files, err := os.ReadDir(folder)
	err = cmp.Or(err, os.MkdirAll(filepath.Join(frozen, ".frozen"), 0o755))
	for _, f := range files {
		err = cmp.Or(err, os.Link(filepath.Join(folder, f.Name()), filepath.Join(frozen, f.Name())))
	}
	return err
}

// fetchAndHash hashes each file of a folder, and the same path on a server.
func fetchAndHash(root, url string) error {
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: connections}}
	sum := func(r io.ReadCloser) (string, error) {
		defer r.Close()
		hash := sha256.New()
		_, err := io.Copy(hash, r)
		return string(hash.Sum(nil)), err
	}
	var group errgroup.Group
	group.SetLimit(connections)
	err := fs.WalkDir(os.DirFS(root), ".", func(path string, d fs.DirEntry, err error) error {
		if err != nil || d.IsDir() {
			return err
		}
		group.Go(func() error {
			file, err := os.Open(filepath.Join(root, path))
			if err != nil {
				return err
			}
			local, err := sum(file)
			if err != nil {
				return err
			}
			resp, err := client.Get(url + path) //nolint:bodyclose // sum closes it
			if err != nil {
				return err
			}
			if served, err := sum(resp.Body); err != nil || served != local {
				return cmp.Or(err, errors.New(path+" differs"))
			}
			return nil
		})
		return nil
	})
	return cmp.Or(group.Wait(), err)
}
