package store

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"

	bolt "go.etcd.io/bbolt"
)

// fillPercent suits keys that mostly come in order.
const fillPercent = 0.8

// Stop ends a scan early without being an error.
var Stop = errors.New("stop scanning") //nolint:revive,staticcheck // a signal, like fs.SkipAll

var errReadOnly = errors.New("store: writing within View")

// A Tx is the store during one View or Update, for use by one goroutine.
type Tx struct {
	ctx context.Context
	// bucket is nil if the file does not exist.
	bucket *bolt.Bucket
	// changes counts writes, so that a scan knows when its cursor is stale.
	changes int
	// format is the number that the file states.
	format int
}

func newTx(ctx context.Context, inner *bolt.Tx) (*Tx, error) {
	tx := &Tx{ctx: ctx, bucket: inner.Bucket([]byte(bucketName))}
	if tx.bucket == nil {
		return nil, fail(ErrNotAStore, "it is another program's database, or a damaged one")
	}
	tx.bucket.FillPercent = fillPercent
	text, _, err := tx.table(headerTable).get(formatKey)
	if err != nil {
		return nil, err
	}
	switch tx.format, _ = strconv.Atoi(string(text)); {
	case tx.format > Format:
		return nil, fail(ErrNewerFormat, "it has format %d and this release reads up to %d", tx.format, Format)
	case tx.format < 1:
		return nil, damaged("it does not state its format")
	}
	return tx, nil
}

// raiseFormat makes an earlier release refuse the file, which it would otherwise
// call damaged once it met a record of this format.
func (tx *Tx) raiseFormat() error {
	if tx.format == Format {
		return nil
	}
	tx.format = Format
	return tx.table(headerTable).Put(formatKey, []byte(strconv.Itoa(Format)))
}

// A Table is an ordered set of checksummed values.
type Table struct {
	tx   *Tx
	name string
}

// Table returns a further table, for state beside snapshots and comparisons.
// It needs no creating. Check, Backup and Compact cover it; Prune knows only those of scans.
func (tx *Tx) Table(name string) Table { return tx.table(extraTables + name) }

func (tx *Tx) table(name string) Table { return Table{tx, name} }

func (t Table) key(key string) []byte {
	whole := make([]byte, 0, len(t.name)+1+len(key))
	return append(append(append(whole, t.name...), 0), key...)
}

// Get returns a copy of the value of key, if there is one.
func (t Table) Get(key string) (value []byte, found bool, err error) {
	value, found, err = t.get(key)
	return bytes.Clone(value), found, err
}

// get returns memory that lasts only as long as the transaction.
func (t Table) get(key string) (value []byte, found bool, err error) {
	if t.tx.bucket == nil {
		return nil, false, nil
	}
	if value, found, err = t.peek(key); found || err != nil {
		return value, found, err
	}
	// A record whose key is damaged would lie on one side of the gap.
	_, _, err = t.tx.seek(t.tx.bucket.Cursor(), t.key(key), false)
	return nil, false, err
}

// peek is get for callers to whom a record with a damaged key may as well be absent.
func (t Table) peek(key string) (value []byte, found bool, err error) {
	if t.tx.bucket == nil {
		return nil, false, nil
	}
	whole := t.key(key)
	if value = t.tx.bucket.Get(whole); value == nil {
		return nil, false, nil
	}
	value, err = unseal(whole, value)
	return value, err == nil, err
}

// Put sets the value of key. Many keys are put fastest in ascending order.
func (t Table) Put(key string, value []byte) error { return t.put(key, unsealed(value)) }

// put takes over a value that unsealed has made.
func (t Table) put(key string, value []byte) error {
	if t.tx.bucket == nil {
		return errReadOnly
	}
	t.tx.changes++
	whole := t.key(key)
	return t.tx.bucket.Put(whole, seal(whole, value))
}

// Delete removes key if it is there.
func (t Table) Delete(key string) error {
	if t.tx.bucket == nil {
		return errReadOnly
	}
	t.tx.changes++
	return t.tx.bucket.Delete(t.key(key))
}

// Scan visits the keys that start with prefix, in ascending order, until visit
// returns an error or Stop. It may change the table, and must not keep the value.
func (t Table) Scan(prefix string, visit func(key string, value []byte) error) error {
	return t.scan(prefix, t.key(prefix), false, visit)
}

// ScanBack is Scan in descending order. Unless before is empty, it starts below that key.
func (t Table) ScanBack(prefix, before string, visit func(key string, value []byte) error) error {
	end := t.key(prefix)
	for end[len(end)-1] == 0xff {
		end = end[:len(end)-1]
	}
	end[len(end)-1]++
	if from := t.key(before); before != "" && bytes.Compare(from, end) < 0 {
		end = from
	}
	return t.scan(prefix, end, true, visit)
}

func (t Table) scan(prefix string, from []byte, back bool, visit func(string, []byte) error) error {
	if t.tx.bucket == nil {
		return nil
	}
	within, cursor := t.key(prefix), t.tx.bucket.Cursor()
	k, v, err := t.tx.seek(cursor, from, back)
	for k != nil && err == nil {
		// The first record beyond the range is checked too: a damaged key may have put it there.
		if v, err = unseal(k, v); err != nil || !bytes.HasPrefix(k, within) {
			break
		}
		key, changes := string(k[len(t.name)+1:]), t.tx.changes
		if err = visit(key, v); err != nil {
			break
		}
		switch {
		case t.tx.ctx.Err() != nil:
			err = t.tx.ctx.Err()
		case t.tx.changes != changes && back:
			k, v, err = t.tx.seek(cursor, t.key(key), true)
		case t.tx.changes != changes:
			k, v = cursor.Seek(t.key(key + "\x00"))
		case back:
			k, v = previous(cursor)
		default:
			k, v = cursor.Next()
		}
	}
	if errors.Is(err, Stop) {
		return nil
	}
	return err
}

// seek checks the records on both sides of key, and leaves the cursor on the
// one below it if back is set, or else on the one at or above it.
func (tx *Tx) seek(cursor *bolt.Cursor, key []byte, back bool) (k, v []byte, err error) {
	if first, _ := cursor.First(); bytes.Compare(key, first) <= 0 {
		return nil, nil, damaged("it does not state its format")
	}
	if k, v = cursor.Seek(key); k == nil {
		k, v = cursor.Last()
	} else if _, err = unseal(k, v); err == nil {
		k, v = previous(cursor)
	}
	if err == nil {
		_, err = unseal(k, v)
	}
	if !back {
		k, v = cursor.Seek(key)
	}
	return k, v, err
}

// previous steps over the pages that this transaction has emptied, at which
// bbolt's own Prev stops. The format record, which is in no range, ends every walk back.
func previous(cursor *bolt.Cursor) (k, v []byte) {
	for k == nil {
		k, v = cursor.Prev()
	}
	return k, v
}

// GetJSON returns the decoded value of key, if there is one.
func GetJSON[T any](t Table, key string) (value T, found bool, err error) {
	data, found, err := t.get(key)
	if found {
		value, err = fromJSON[T](t, key, data)
	}
	return value, found, err
}

// PutJSON sets key to the JSON form of value.
func PutJSON[T any](t Table, key string, value T) error {
	data, err := json.Marshal(value)
	if err != nil {
		return fmt.Errorf("encoding %s: %w", describeKey(t.key(key)), err)
	}
	return t.Put(key, data)
}

// ScanJSON is Table.Scan with each value decoded.
func ScanJSON[T any](t Table, prefix string, visit func(key string, value T) error) error {
	return t.Scan(prefix, func(key string, data []byte) error {
		value, err := fromJSON[T](t, key, data)
		if err != nil {
			return err
		}
		return visit(key, value)
	})
}

func fromJSON[T any](t Table, key string, data []byte) (value T, err error) {
	if err := json.Unmarshal(data, &value); err != nil {
		return value, damaged("%s cannot be decoded (%v)", describeKey(t.key(key)), err)
	}
	return value, nil
}
