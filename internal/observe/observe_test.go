package observe

import (
	"testing"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// observations returns all that may be known of a path at which a site has a content, or with "" nothing.
func observations(content string) []Observation {
	all := []Observation{{}, {State: snapshot.StateWithheld}, {State: snapshot.StateFailed, Reason: "denied"}}
	if content == "" {
		return append(all, Observation{State: snapshot.StateAbsent}, Observation{State: snapshot.StateOmitted})
	}
	size := int64(len(content))
	return append(all,
		Observation{State: snapshot.StateListed}, Observation{State: snapshot.StateListed, Sized: true, Size: size + 1, Margin: 1},
		Observation{State: snapshot.StateFound, Sized: true, Size: size}, Observation{State: snapshot.StateRead, Sized: true, Size: size, Digest: content})
}

func TestAnOutcomeIsTrueHoweverLittleWasSeen(t *testing.T) {
	contents := []string{"", "one", "two", "four", "a long one"}
	for _, x := range contents {
		for _, y := range contents {
			holds := map[Outcome]bool{
				Unknown: true, Neither: x+y == "", OnlyA: x != "" && y == "", OnlyB: x == "" && y != "", SameName: x != "" && y != "",
				SameSize: x != "" && y != "" && max(len(x)-len(y), len(y)-len(x)) <= 2, Equal: x != "" && x == y, Differs: x != "" && y != "" && x != y,
			}
			ofX, ofY := observations(x), observations(y)
			for _, a := range ofX {
				for _, b := range ofY {
					if got := Judge(a, b); !holds[got] || got == Equal && (a.Digest == "" || b.Digest == "") {
						t.Errorf("%q seen as %+v and %q as %+v give outcome %d", x, a, y, b, got)
					}
				}
			}
			if got := Judge(ofX[len(ofX)-1], ofY[len(ofY)-1]); got == Unknown || got == SameName || got == SameSize {
				t.Errorf("all of %q and %q was seen, which gives outcome %d", x, y, got)
			}
		}
	}
}
