package report

import (
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// templateChanges returns the differences between the templates, where the sites
// share enough words for those to mean anything.
func templateChanges(r *record.Comparison) []matcher.TemplateChange {
	if !r.Verdict.Related() || r.Verdict == matcher.Rewritten {
		return nil
	}
	return r.TemplateChanges
}

func countChanges(changes []matcher.TemplateChange) string {
	if len(changes) == matcher.MaxTemplateChanges {
		return Number(len(changes)) + " or more blocks of text"
	}
	return Count(len(changes), "block") + " of text"
}

func textTemplate(t *Terminal, changes []matcher.TemplateChange) {
	if len(changes) == 0 {
		return
	}
	t.Line()
	t.Line(Cell{Text: "In the template, which changes no page:"})
	for _, c := range changes {
		where := " (" + Count(c.Pages, "page") + ")"
		if c.A != "" {
			t.Paragraph(Cell{Text: "  - ", Color: Red}, Cell{Text: c.A + where})
		}
		if c.B != "" {
			t.Paragraph(Cell{Text: "  + ", Color: Green}, Cell{Text: c.B + where})
		}
	}
}
