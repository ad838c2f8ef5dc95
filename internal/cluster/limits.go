package cluster

import (
	"errors"
	"fmt"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// leastPayload is what the description of an object and an ordinary job need.
const leastPayload = 2 << 10

// The codes with which a server keeps to its limits.
const (
	accountExceeded   jetstream.ErrorCode = 10002
	lacksResources    jetstream.ErrorCode = 10023
	tooManyConsumers  jetstream.ErrorCode = 10026
	tooManyStreams    jetstream.ErrorCode = 10027
	storageExceeded   jetstream.ErrorCode = 10047
	messageTooLarge   jetstream.ErrorCode = 10054
	storeFailed       jetstream.ErrorCode = 10077
	maxBytesIsMissing jetstream.ErrorCode = 10113
)

// A limit is a refusal by the server that no further attempt would change.
type limit string

func (l limit) Error() string { return string(l) }

// asLimit returns a limit if err is one, and otherwise err.
func (f *fleet) asLimit(err error) error {
	if errors.Is(err, nats.ErrMaxPayload) {
		return limit(fmt.Sprintf("the NATS server's max_payload of %d bytes is too small for the fleet's messages; raise it to 1MB, its default", f.conn.MaxPayload()))
	}
	code, cause := jetstream.ErrorCode(0), ""
	if refusal, ok := errors.AsType[*jetstream.APIError](err); ok {
		code, cause = refusal.ErrorCode, refusal.Description
	}
	switch code {
	case maxBytesIsMissing:
		return limit("the NATS account has max_bytes_required, and the fleet's streams have no size of their own; turn it off, or create them beforehand with max_bytes")
	case messageTooLarge:
		return limit("the NATS server refuses a message (" + cause + "); raise max_msg_size on the fleet's streams")
	case tooManyStreams, tooManyConsumers:
		return limit("the NATS account is at its limit (" + cause + "); raise max_streams or max_consumers, of which the fleet needs four streams")
	case storeFailed:
		if !strings.Contains(cause, "exceeded") && !strings.Contains(cause, "space") { // as while it shuts down
			return err
		}
		fallthrough
	case accountExceeded, lacksResources, storageExceeded:
		return limit("the NATS server's store is full (" + cause + "); free its disk, or raise max_file_store, the account's max_file or the streams' max_bytes")
	}
	return err
}

func isLimit(err error) bool {
	_, is := errors.AsType[limit](err)
	return is
}
