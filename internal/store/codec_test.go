package store

import (
	"bytes"
	"fmt"
	"reflect"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// fill sets every field below v to a value of its own, so that a field that the
// codec forgets or confuses, also one added later, comes back different.
func fill(t testing.TB, v reflect.Value, counter *int) {
	*counter++
	switch {
	case v.Type() == reflect.TypeFor[time.Time]():
		v.Set(reflect.ValueOf(day(*counter).Add(time.Nanosecond)))
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			fill(t, v.Field(i), counter)
		}
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(t, v.Elem(), counter)
	case v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		fill(t, v.Index(0), counter)
		fill(t, v.Index(1), counter)
	case v.Kind() == reflect.Array:
		for i := range v.Len() {
			fill(t, v.Index(i), counter)
		}
	case v.Kind() == reflect.String:
		v.SetString(fmt.Sprint("é", *counter))
	case v.Kind() == reflect.Bool:
		v.SetBool(true)
	case v.CanInt():
		v.SetInt(int64(*counter))
	case v.CanUint():
		v.SetUint(uint64(*counter))
	case v.CanFloat():
		v.SetFloat(1 / float64(*counter))
	default:
		t.Fatalf("cannot fill a %s", v.Type())
	}
}

func filledSnapshot(t testing.TB) *snapshot.Snapshot {
	s := new(snapshot.Snapshot)
	fill(t, reflect.ValueOf(s).Elem(), new(int))
	s.Pages[0].Links, s.Pages[1].Links = []int32{1}, []int32{1, 0}
	for i := range s.Notes {
		s.Notes[i].Side, s.Notes[i].Source = "", "" // only reports have them
	}
	v := s.Inventory
	for i := range 2 {
		kind := snapshot.Kind(i + 1)
		v.Effects[i].Kind, v.Resources[i].Kind, v.Retakes[i].Kind, v.Pages[i].Effects = kind, kind, kind, []int32{1, int32(i)}
		v.Pages[i].Values = []snapshot.Value{snapshot.PageValue(int32(i)), snapshot.NoValue, 1}
		v.Resources[i].Content.Addresses[0].Kind, v.Resources[i].Content.Addresses[1].Kind = kind, kind+1
		v.Resources[i].State, s.Visits[i].State = snapshot.State(i+1), snapshot.State(i+3)
	}
	s.Pages[1].Path = "not UTF-8: \xff\x00"
	return s
}

func TestEveryFieldIsKept(t *testing.T) {
	snap, c := filledSnapshot(t), new(record.Comparison)
	fill(t, reflect.ValueOf(c).Elem(), new(int))
	c.SnapshotA, c.SnapshotB = snap.ID, snap.ID
	s := newStore(t)
	put(t, s, c, snap)
	wantSnapshots(t, s, snap)
	if got := must(Read(t.Context(), s, (*Tx).LatestComparison)); !reflect.DeepEqual(got, c) {
		t.Errorf("comparison:\n got %+v\nwant %+v", got, c)
	}
	var wire bytes.Buffer
	check(t, EncodeSnapshot(&wire, snap))
	if got := must(DecodeSnapshot(&wire)); !reflect.DeepEqual(got, snap) {
		t.Errorf("over the wire:\n got %+v\nwant %+v", got, snap)
	}
}

func TestUnusualSnapshots(t *testing.T) {
	noPages := &snapshot.Snapshot{ID: record.NewID(day(0)), Source: "a", Forward: "https://b.example/"}
	hugePage := site("huge", day(1), 4*packSize/9, 1)
	tinyPages := &snapshot.Snapshot{ID: record.NewID(day(2)), Source: "tiny", Pages: make([]snapshot.Page, 1<<slotBits+9)}
	for i := range tinyPages.Pages {
		tinyPages.Pages[i].Title = fmt.Sprint(i)
	}
	s := newStore(t)
	for _, snap := range []*snapshot.Snapshot{noPages, hugePage, tinyPages} {
		put(t, s, nil, snap)
	}
	wantSnapshots(t, s, noPages, hugePage, tinyPages)
}

func TestDamagedWireIsRefused(t *testing.T) {
	var wire bytes.Buffer
	want := site("a", day(0), 5, 1, 2)
	check(t, EncodeSnapshot(&wire, want))
	for i := range wire.Len() {
		if _, err := DecodeSnapshot(bytes.NewReader(wire.Bytes()[:i])); err == nil {
			t.Errorf("accepted the first %d of %d bytes", i, wire.Len())
		}
		flipped := bytes.Clone(wire.Bytes())
		flipped[i] ^= 0x10
		if got, err := DecodeSnapshot(bytes.NewReader(flipped)); err == nil && !reflect.DeepEqual(got, want) {
			t.Errorf("a flip of byte %d gave another snapshot", i)
		}
	}
}

// FuzzDecoders goes behind the checksums, which would stop nearly every input.
func FuzzDecoders(f *testing.F) {
	snap := filledSnapshot(f)
	e := encoder{data: []byte(wireMagic)}
	e.head(snap)
	e.count(len(snap.Pages))
	for i := range snap.Pages {
		e.place(&snap.Pages[i])
		e.content(&snap.Pages[i])
		e.references(&snap.Pages[i])
	}
	e.tail(snap)
	f.Add(e.data)
	f.Add((&header{Snapshot: *snap}).encode())
	f.Add([]byte("\x01\x01a\x01\x00\x02\x02\x00\x00\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		_, _ = decodeHeader(data)
		_, _ = unpack(compress(data))
		_, _ = DecodeSnapshot(bytes.NewReader(data))
		var laidOut snapshot.Snapshot
		if addresses, err := decodeLayout(string(data), &laidOut); err == nil && len(addresses) != 2*laidOut.Graph().Len() {
			t.Fatalf("%d addresses for %d pages", len(addresses), len(laidOut.Pages))
		}
		decoded, err := decodeWire(string(data))
		if err != nil {
			return
		}
		decoded.Graph() // panics on a link that is out of range
		var wire bytes.Buffer
		check(t, EncodeSnapshot(&wire, decoded))
		if again := must(DecodeSnapshot(&wire)); !reflect.DeepEqual(again, decoded) {
			t.Fatalf("got %+v, want %+v", again, decoded)
		}
	})
}
