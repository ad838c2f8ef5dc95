package cluster

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// slowestTransfer, in bytes a second, gives a transfer its deadline. One that a
// restart of the server has cut off would otherwise wait for ever.
const slowestTransfer = 512 << 10

// objects is the object store, and the stream that it is made of.
type objects struct {
	store  jetstream.ObjectStore
	stream jetstream.Stream
	conn   *nats.Conn
}

func inputName(id string, i int) string { return id + "." + strconv.Itoa(i) }
func outcomeName(id string) string      { return id + ".out" }

// handbackName is that of an object whose description counts the times that a stopping worker gave the job back.
func handbackName(id string) string { return id + ".back" }

// failedLabel describes an outcome whose content is an error's text.
const failedLabel = "failed"

func transferContext(ctx context.Context, size int) (context.Context, context.CancelFunc) {
	return context.WithTimeout(ctx, requestTimeout+time.Duration(size/slowestTransfer)*time.Second)
}

func (o objects) put(ctx context.Context, name, label string, data []byte) error {
	ctx, cancel := transferContext(ctx, len(data))
	defer cancel()
	const usualChunk = 128 << 10
	options := &jetstream.ObjectMetaOptions{ChunkSize: uint32(min(usualChunk, o.conn.MaxPayload()/2))}
	_, err := o.store.Put(ctx, jetstream.ObjectMeta{Name: name, Description: label, Opts: options}, bytes.NewReader(data))
	return err
}

// find returns nil if there is no such object.
func (o objects) find(ctx context.Context, name string) (*jetstream.ObjectInfo, error) {
	ctx, cancel := request(ctx)
	defer cancel()
	info, err := o.store.GetInfo(ctx, name)
	if errors.Is(err, jetstream.ErrObjectNotFound) {
		return nil, nil
	}
	return info, err
}

// get returns an object whose checksum is right.
func (o objects) get(ctx context.Context, info *jetstream.ObjectInfo) ([]byte, error) {
	ctx, cancel := transferContext(ctx, int(info.Size))
	defer cancel()
	return o.store.GetBytes(ctx, info.Name)
}

// remove purges an object's two subjects. The store's own Delete would leave a
// marker behind for every job ever done.
func (o objects) remove(ctx context.Context, name string) error {
	info, err := o.find(ctx, name)
	if info == nil {
		return err
	}
	const prefix = "$O." + objectBucket
	if err := o.stream.Purge(ctx, jetstream.WithPurgeSubject(prefix+".M."+base64.URLEncoding.EncodeToString([]byte(name)))); err != nil {
		return err
	}
	return o.stream.Purge(ctx, jetstream.WithPurgeSubject(prefix+".C."+info.NUID))
}
