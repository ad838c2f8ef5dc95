package report

import (
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/present"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// templateChanges returns the differences between the templates, where the sites
// share enough words for those to mean anything.
func templateChanges(r *Record) []matcher.TemplateChange {
	if !r.Verdict.Related() || r.Verdict == matcher.Rewritten {
		return nil
	}
	return r.TemplateChanges
}

func countChanges(changes []matcher.TemplateChange) string {
	if len(changes) == matcher.MaxTemplateChanges {
		return phrase.Number(len(changes)) + " or more blocks of text"
	}
	return phrase.Count(len(changes), "block") + " of text"
}

func textTemplate(t *present.Terminal, changes []matcher.TemplateChange) {
	if len(changes) == 0 {
		return
	}
	t.Line()
	t.Line(present.Cell{Text: "In the template, which changes no page:"})
	for _, c := range changes {
		where := " (" + phrase.Count(c.Pages, "page") + ")"
		if c.A != "" {
			t.Paragraph(present.Cell{Text: "  - ", Color: present.Red}, present.Cell{Text: c.A + where})
		}
		if c.B != "" {
			t.Paragraph(present.Cell{Text: "  + ", Color: present.Green}, present.Cell{Text: c.B + where})
		}
	}
}
