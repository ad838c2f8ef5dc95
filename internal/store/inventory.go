package store

import (
	"encoding/json"
	"math"

	"github.com/zeebo/xxh3"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A part encodes a run of one of an inventory's lists, after a letter that names
// the list. Runs end where their content says, so that one new file in a million
// changes one part.
type part func(*encoder)

// The letters of the parts.
const (
	effectsPart   = 'e'
	pagesPart     = 'p'
	resourcesPart = 'r'
	foldersPart   = 'f'
	restPart      = 'x'
	probePart     = 'q'
	// These came with format 4. The capitals take the places of their small letters.
	fullEffectsPart   = 'E'
	fullPagesPart     = 'P'
	fullResourcesPart = 'R'
	fullRestPart      = 'X'
	fullFoldersPart   = 'F'
	visitsPart        = 'v'
)

// partsOf returns the parts of a snapshot's inventory and visits, and its record if it is a probe.
func partsOf(s *snapshot.Snapshot) (parts []part) {
	if s.Probe != nil {
		parts = append(parts, func(e *encoder) {
			record, _ := json.Marshal(s.Probe) // plain data
			e.uint(probePart)
			e.string(string(record))
		})
	}
	const run, large = 512, 4 << 10
	ends := func(name string) bool { return xxh3.HashString(name)%run == 0 }
	parts = appendRuns(parts, visitsPart, s.Visits, (*encoder).visit, func(v *snapshot.Visit) bool { return ends(v.Path) })
	v := s.Inventory
	if v == nil {
		return parts
	}
	pages := 0
	parts = appendRuns(parts, fullEffectsPart, v.Effects, (*encoder).effect, func(e *snapshot.Effect) bool { return len(e.Text) > large || ends(e.Text) })
	parts = appendRuns(parts, fullPagesPart, v.Pages, (*encoder).pageEffects, func(*snapshot.PageEffects) bool { pages++; return pages%run == 0 })
	parts = appendRuns(parts, fullResourcesPart, v.Resources, (*encoder).resource, func(r *snapshot.Resource) bool {
		return r.Content != nil && len(r.Content.Text) > large || ends(r.Path)
	})
	parts = appendRuns(parts, fullFoldersPart, v.Folders, (*encoder).folder, func(f *snapshot.Folder) bool { return ends(f.Path) })
	return append(parts, func(e *encoder) {
		e.uint(fullRestPart)
		encodeList(e, v.Retakes, func(r snapshot.Retake) {
			e.uint(uint64(r.Kind))
			e.string(r.First)
			e.string(r.Second)
		})
		e.count(v.SetAside)
		e.bool(v.KeepsMarkup)
		e.bool(v.HasSitemap)
	})
}

func appendRuns[T any](parts []part, letter uint64, list []T, encode func(*encoder, *T), ends func(*T) bool) []part {
	start := 0
	for i := range list {
		if !ends(&list[i]) && i < len(list)-1 {
			continue
		}
		run := list[start : i+1]
		start, parts = i+1, append(parts, func(e *encoder) {
			e.uint(letter)
			e.count(len(run))
			for j := range run {
				encode(e, &run[j])
			}
		})
	}
	return parts
}

func (e *encoder) effect(effect *snapshot.Effect) {
	e.uint(uint64(effect.Kind))
	e.uint(uint64(effect.Form))
	e.string(effect.Text)
	e.bool(effect.OverHTTP)
}

func (e *encoder) pageEffects(p *snapshot.PageEffects) {
	encodeList(e, p.Effects, func(number int32) { e.count(int(number)) })
	e.uint(uint64(p.Weave.Set))
	e.uint(uint64(p.Weave.Order))
	// Pages and effects are each numbered as they are first named, so the differences are small.
	var last [2]int64
	encodeList(e, p.Values, func(v snapshot.Value) {
		list, number := 0, int64(v)
		if v < 0 {
			list, number = 1, int64(^v)
		}
		e.int((number-last[list])<<1 | int64(list))
		last[list] = number
	})
	e.data = append(e.data, p.Digest[:]...)
	e.headers(p.Headers)
	e.bool(p.Garbled)
}

func (e *encoder) headers(h snapshot.Headers) {
	e.string(h.MediaType)
	e.string(h.Others)
}

func (e *encoder) visit(v *snapshot.Visit) {
	e.string(v.Path)
	e.uint(uint64(v.State))
	e.string(v.Reason)
	e.string(v.Target)
	e.data = append(e.data, v.Digest[:]...)
	e.string(v.HTML)
	e.bool(v.Guessed)
}

func (e *encoder) folder(f *snapshot.Folder) {
	e.string(f.Path)
	e.bool(f.Listed)
	e.uint(f.Frame)
}

func (e *encoder) resource(r *snapshot.Resource) {
	e.string(r.Path)
	e.int(r.Size)
	e.int(r.Margin)
	e.int(r.Modified)
	e.uint(uint64(r.Kind))
	e.uint(uint64(r.Presence))
	for _, flag := range [...]bool{r.Zoned, r.Used, r.Listed, r.Content != nil} {
		e.bool(flag)
	}
	if c := r.Content; c != nil {
		for _, text := range [...]string{c.SHA256, c.Text, c.Neutral, c.Redirect, c.Failure, c.ETag, c.LastModified} {
			e.string(text)
		}
		e.strings(c.Uses)
		e.bool(c.Told)
		e.bool(c.Varies)
		e.string(c.Frame)
		encodeList(e, c.Addresses, func(address snapshot.Effect) { e.effect(&address) })
		e.headers(c.Headers)
	}
	e.uint(uint64(r.State))
}

func (d *decoder) bool() bool          { return d.below(2) == 1 }
func (d *decoder) byte() uint8         { return uint8(d.below(math.MaxUint8 + 1)) }
func (d *decoder) kind() snapshot.Kind { return snapshot.Kind(d.below(len(kinds))) }

var kinds = snapshot.Kinds()

// part adds a run to the inventory of a snapshot.
func (d *decoder) part(s *snapshot.Snapshot) {
	letter := d.uint()
	if s.Inventory == nil && letter != probePart && letter != visitsPart {
		s.Inventory = new(snapshot.Inventory)
	}
	switch v := s.Inventory; letter {
	case probePart:
		if s.Probe = new(snapshot.Probe); json.Unmarshal([]byte(d.string()), s.Probe) != nil {
			d.fail()
		}
	case effectsPart, fullEffectsPart:
		v.Effects = appendDecoded(d, v.Effects, func() snapshot.Effect { return d.effect(letter == fullEffectsPart) })
	case visitsPart:
		s.Visits = appendDecoded(d, s.Visits, func() snapshot.Visit {
			return snapshot.Visit{Path: d.string(), State: snapshot.State(d.byte()), Reason: d.string(), Target: d.string(), Digest: d.digest(), HTML: d.string(), Guessed: d.bool()}
		})
	case pagesPart, fullPagesPart:
		v.Pages = appendDecoded(d, v.Pages, func() snapshot.PageEffects { return d.pageEffects(s, letter == fullPagesPart) })
	case resourcesPart, fullResourcesPart:
		v.Resources = appendDecoded(d, v.Resources, func() snapshot.Resource { return d.resource(letter == fullResourcesPart) })
	case foldersPart, fullFoldersPart:
		v.Folders = appendDecoded(d, v.Folders, func() snapshot.Folder { return d.folder(letter == fullFoldersPart) })
	case restPart, fullRestPart:
		v.Retakes = decodeList(d, func() snapshot.Retake { return snapshot.Retake{Kind: d.kind(), First: d.string(), Second: d.string()} })
		v.SetAside = d.below(math.MaxInt32)
		if letter == fullRestPart {
			v.KeepsMarkup, v.HasSitemap = d.bool(), d.bool()
		}
	default:
		d.fail()
	}
}

func appendDecoded[T any](d *decoder, list []T, item func() T) []T {
	for n := d.count(); n > 0 && !d.failed; n-- {
		list = append(list, item())
	}
	return list
}

func (d *decoder) effect(full bool) snapshot.Effect {
	return snapshot.Effect{Kind: d.kind(), Form: snapshot.EffectForm(d.byte()), Text: d.string(), OverHTTP: full && d.bool()}
}

func (d *decoder) folder(full bool) snapshot.Folder {
	f := snapshot.Folder{Path: d.string(), Listed: d.bool()}
	if full {
		f.Frame = d.uint()
	}
	return f
}

func (d *decoder) digest() [16]byte { return [16]byte([]byte(d.take(16))) }

func (d *decoder) headers() snapshot.Headers {
	return snapshot.Headers{MediaType: d.string(), Others: d.string()}
}

// pageEffects refuses the number of a page or an effect that the snapshot lacks.
func (d *decoder) pageEffects(s *snapshot.Snapshot, full bool) snapshot.PageEffects {
	p := snapshot.PageEffects{
		Effects: decodeList(d, func() int32 { return int32(d.below(len(s.Inventory.Effects))) }),
		Weave:   snapshot.Weave{Set: uint32(d.uint()), Order: uint32(d.uint())},
	}
	if !full {
		return p
	}
	var last [2]int64
	lengths := [2]int64{int64(len(s.Inventory.Effects)), int64(len(s.Pages))}
	p.Values = decodeList(d, func() snapshot.Value {
		step := d.int()
		list := step & 1
		last[list] += step >> 1
		v := snapshot.Value(last[list])
		if list == 1 {
			v = ^v
		}
		if v != snapshot.NoValue && (last[list] < 0 || last[list] >= lengths[list]) {
			d.fail()
		}
		return v
	})
	p.Digest, p.Headers, p.Garbled = d.digest(), d.headers(), d.bool()
	return p
}

func (d *decoder) resource(full bool) snapshot.Resource {
	r := snapshot.Resource{
		Path: d.string(), Size: d.int(), Margin: d.int(), Modified: d.int(), Kind: d.kind(), Presence: snapshot.Presence(d.byte()),
		Zoned: d.bool(), Used: d.bool(), Listed: d.bool(),
	}
	if d.bool() {
		r.Content = &snapshot.FileContent{
			SHA256: d.string(), Text: d.string(), Neutral: d.string(), Redirect: d.string(), Failure: d.string(), ETag: d.string(), LastModified: d.string(),
			Uses: d.strings(), Told: d.bool(), Varies: d.bool(),
		}
		if full {
			r.Content.Frame = d.string()
			r.Content.Addresses = decodeList(d, func() snapshot.Effect { return d.effect(true) })
			r.Content.Headers = d.headers()
		}
	}
	if full {
		r.State = snapshot.State(d.byte())
	}
	return r
}
