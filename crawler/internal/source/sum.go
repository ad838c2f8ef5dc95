package source

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"sync"
)

var sumBuffers = sync.Pool{New: func() any { return new([128 << 10]byte) }}

// Sum answers a request for the digest of a body, in constant memory. It tells
// spend, which may be nil, of each piece, and gives up if that returns false.
func Sum(body io.Reader, spend func(n int) bool) (Reply, error) {
	buffer := sumBuffers.Get().(*[128 << 10]byte)
	defer sumBuffers.Put(buffer)
	hash, size := sha256.New(), int64(0)
	for {
		n, err := body.Read(buffer[:])
		if hash.Write(buffer[:n]); spend != nil && !spend(n) {
			return Skipped(MaxBytes, ""), nil
		}
		if size += int64(n); errors.Is(err, io.EOF) {
			return Reply{Size: size, SHA256: hex.EncodeToString(hash.Sum(nil))}, nil
		} else if err != nil {
			return Reply{}, err
		}
	}
}
