package audit

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/internal/base/markup"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A variation is what differed between two readings of the original. A token is no
// difference. What varies in more than its tokens cannot be compared, and leaves a gap.
type variation struct {
	tokens *codetext.Tokens
	// volatileKinds holds the kinds of effect that come and go, and volatileCode the
	// openings of code that varies in more than its tokens.
	volatileKinds map[snapshot.Kind]bool
	volatileCode  map[string]bool
	// attributeTokens and volatileAttributes are by the attributes' places, and volatileTags
	// holds the shapes of the tags that come and go.
	attributeTokens                  map[string]*codetext.Tokens
	volatileAttributes, volatileTags map[string]bool
}

func learnVariation(retakes []snapshot.Retake, own *codetext.Own, textVaries bool, reads ...time.Time) *variation {
	v := &variation{
		tokens:        codetext.NewTokens(reads...),
		volatileKinds: map[snapshot.Kind]bool{snapshot.KindLink: textVaries, snapshot.KindImage: textVaries}, volatileCode: map[string]bool{},
		attributeTokens: map[string]*codetext.Tokens{}, volatileAttributes: map[string]bool{}, volatileTags: map[string]bool{},
	}
	for _, r := range retakes {
		first, second := own.Neutral(r.First), own.Neutral(r.Second)
		if r.Kind == snapshot.KindMarkup {
			v.learnTag(first, second)
			continue
		}
		// Another page or picture in place of one is no token, however alike their names.
		file, _, _ := strings.Cut(first, "?")
		drawn := (r.Kind == snapshot.KindLink || r.Kind == snapshot.KindImage) && !strings.HasPrefix(second, file+"?")
		if first != second && (drawn || !v.tokens.Learn(first, second)) {
			v.volatileKinds[r.Kind], v.volatileCode[opening(r.Kind, cmp.Or(first, second))] = true, true
		}
	}
	return v
}

// opening names a piece of code by its start.
func opening(kind snapshot.Kind, code string) string {
	const length = 24
	return kind.String() + code[:min(len(code), length)]
}

// learnTag takes two readings of a tag, which have the same attributes unless one is empty.
func (v *variation) learnTag(first, second string) {
	if first == "" || second == "" {
		v.volatileTags[markup.Shape(first+second)] = true
		return
	}
	tag := &markup.Token{Body: first}
	others := slices.Collect((&markup.Token{Body: second}).Attributes())
	for i, a := range slices.Collect(tag.Attributes()) {
		if i >= len(others) || a.Text == others[i].Text {
			continue
		}
		place := placeOf(tag, a.Name)
		if v.attributeTokens[place] == nil {
			v.attributeTokens[place] = codetext.NewNameTokens()
		}
		if !v.attributeTokens[place].Learn(a.Text, others[i].Text) {
			v.volatileAttributes[place] = true
		}
	}
}

// placeOf names an attribute of an element. The value of one field or <meta> says nothing about that of another.
func placeOf(tag *markup.Token, attribute string) string {
	place := tag.Name() + " " + attribute
	for a := range tag.Attributes() {
		if (attribute == "value" || attribute == "content") && (a.Name == "name" || a.Name == "property") {
			place += " " + a.Text
		}
	}
	return place
}
