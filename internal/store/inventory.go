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
)

// partsOf returns the parts of a snapshot's inventory, and its record if it is a probe.
func partsOf(s *snapshot.Snapshot) (parts []part) {
	if s.Probe != nil {
		parts = append(parts, func(e *encoder) {
			record, _ := json.Marshal(s.Probe) // plain data
			e.uint(probePart)
			e.string(string(record))
		})
	}
	v := s.Inventory
	if v == nil {
		return parts
	}
	const run, large = 512, 4 << 10
	ends := func(name string) bool { return xxh3.HashString(name)%run == 0 }
	pages := 0
	parts = appendRuns(parts, effectsPart, v.Effects, (*encoder).effect, func(e *snapshot.Effect) bool { return len(e.Text) > large || ends(e.Text) })
	parts = appendRuns(parts, pagesPart, v.Pages, (*encoder).pageEffects, func(*snapshot.PageEffects) bool { pages++; return pages%run == 0 })
	parts = appendRuns(parts, resourcesPart, v.Resources, (*encoder).resource, func(r *snapshot.Resource) bool {
		return r.Content != nil && len(r.Content.Text) > large || ends(r.Path)
	})
	parts = appendRuns(parts, foldersPart, v.Folders, (*encoder).folder, func(f *snapshot.Folder) bool { return ends(f.Path) })
	return append(parts, func(e *encoder) {
		e.uint(restPart)
		encodeList(e, v.Retakes, func(r snapshot.Retake) {
			e.uint(uint64(r.Kind))
			e.string(r.First)
			e.string(r.Second)
		})
		e.count(v.SetAside)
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
}

func (e *encoder) pageEffects(p *snapshot.PageEffects) {
	encodeList(e, p.Effects, func(number int32) { e.count(int(number)) })
	e.uint(uint64(p.Weave.Set))
	e.uint(uint64(p.Weave.Order))
}

func (e *encoder) folder(f *snapshot.Folder) {
	e.string(f.Path)
	e.bool(f.Listed)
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
	}
}

func (d *decoder) bool() bool          { return d.below(2) == 1 }
func (d *decoder) byte() uint8         { return uint8(d.below(math.MaxUint8 + 1)) }
func (d *decoder) kind() snapshot.Kind { return snapshot.Kind(d.below(len(kinds))) }

var kinds = snapshot.Kinds()

// part adds a run to the inventory of a snapshot.
func (d *decoder) part(s *snapshot.Snapshot) {
	letter := d.uint()
	if s.Inventory == nil && letter != probePart {
		s.Inventory = new(snapshot.Inventory)
	}
	switch v := s.Inventory; letter {
	case probePart:
		if s.Probe = new(snapshot.Probe); json.Unmarshal([]byte(d.string()), s.Probe) != nil {
			d.fail()
		}
	case effectsPart:
		v.Effects = appendDecoded(d, v.Effects, func() snapshot.Effect {
			return snapshot.Effect{Kind: d.kind(), Form: snapshot.EffectForm(d.byte()), Text: d.string()}
		})
	case pagesPart:
		v.Pages = appendDecoded(d, v.Pages, func() snapshot.PageEffects {
			return snapshot.PageEffects{
				Effects: decodeList(d, func() int32 { return int32(d.below(len(v.Effects))) }),
				Weave:   snapshot.Weave{Set: uint32(d.uint()), Order: uint32(d.uint())},
			}
		})
	case resourcesPart:
		v.Resources = appendDecoded(d, v.Resources, d.resource)
	case foldersPart:
		v.Folders = appendDecoded(d, v.Folders, func() snapshot.Folder { return snapshot.Folder{Path: d.string(), Listed: d.bool()} })
	case restPart:
		v.Retakes = decodeList(d, func() snapshot.Retake { return snapshot.Retake{Kind: d.kind(), First: d.string(), Second: d.string()} })
		v.SetAside = d.below(math.MaxInt32)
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

func (d *decoder) resource() snapshot.Resource {
	r := snapshot.Resource{
		Path: d.string(), Size: d.int(), Margin: d.int(), Modified: d.int(), Kind: d.kind(), Presence: snapshot.Presence(d.byte()),
		Zoned: d.bool(), Used: d.bool(), Listed: d.bool(),
	}
	if d.bool() {
		r.Content = &snapshot.FileContent{
			SHA256: d.string(), Text: d.string(), Neutral: d.string(), Redirect: d.string(), Failure: d.string(), ETag: d.string(), LastModified: d.string(),
			Uses: d.strings(), Told: d.bool(), Varies: d.bool(),
		}
	}
	return r
}
