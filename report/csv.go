package report

import (
	"cmp"
	"io"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/present"
)

// csv has a row for each page, and then one for each alteration, whose status no page has.
func (c Comparison) csv(w io.Writer) error {
	r := c.Record
	header := []string{"a", "b", "status", "similarity", "new_hosts", "history", "verdict", "derived", "integrity", "alteration", "old", "new"}
	return present.WriteWarned(w, header, r.Warnings, func(yield func([]string) bool) {
		for _, p := range rowsOf(r) {
			similarity := ""
			if p.paired() {
				similarity = present.Decimal(p.Similarity)
			}
			if !yield([]string{
				p.A, p.B, string(p.Status), similarity, strings.Join(p.NewHosts, " "), string(p.history), string(r.Verdict),
				strconv.FormatBool(p.Derived), string(r.Integrity), "", "", "",
			}) {
				return
			}
		}
		for _, a := range r.Alterations {
			if !yield([]string{
				a.A, a.B, "altered", "", "", string(a.History), string(r.Verdict),
				"false", string(r.Integrity), a.Kind + " " + string(a.Status), cmp.Or(a.Old, sizeOf(a.FileA)), cmp.Or(a.New, sizeOf(a.FileB)),
			}) {
				return
			}
		}
	})
}
