package source

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"sync"
)

var sumBuffers = sync.Pool{New: func() any { return new([128 << 10]byte) }}

// StartLength is how much is kept of a body whose start is wanted.
const StartLength = 128 << 10

// Sum answers a request for the digest of a body, in constant memory. It tells the
// request's Spend of each piece, and gives up if that returns false.
func Sum(body io.Reader, req Request) (Reply, error) {
	buffer := sumBuffers.Get().(*[128 << 10]byte)
	defer sumBuffers.Put(buffer)
	hash, size := sha256.New(), int64(0)
	var start []byte
	for {
		n, err := body.Read(buffer[:])
		if req.KeepStart {
			start = append(start, buffer[:min(n, StartLength-len(start))]...)
		}
		if hash.Write(buffer[:n]); req.Spend != nil && !req.Spend(n) {
			return Skipped(MaxBytes, ""), nil
		}
		if size += int64(n); errors.Is(err, io.EOF) {
			return Reply{Body: start, Size: size, SHA256: hex.EncodeToString(hash.Sum(nil))}, nil
		} else if err != nil {
			return Reply{}, err
		}
	}
}
