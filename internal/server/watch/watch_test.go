package watch

import (
	"context"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mirrorscope/mirrorscope/config"
)

// Each letter is a run's value: "-" the harmless one, "?" none. In want, "!" is an alert.
func TestAlertsFollowStreaks(t *testing.T) {
	for _, c := range []struct {
		runs         int
		values, want string
	}{
		{1, "-aab-", ".!.!!"},
		{2, "a-a-aaa--", ".....!..!"},
		{3, "abcc", "..!."},
		{2, "a??a?a", "...!.."},
	} {
		var state told
		got := ""
		for value := range strings.SplitSeq(c.values, "") {
			values := map[config.Event]string{config.NewHostsEvent: strings.Trim(value, "-")}
			if value == "?" {
				values = failureSign(nil)
			}
			var changes []config.Event
			state, changes = state.observe(values, c.runs)
			got += []string{".", "!"}[len(changes)]
		}
		if got != c.want {
			t.Errorf("%s after %d runs: %s, want %s", c.values, c.runs, got, c.want)
		}
	}
}

func TestGate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, start := newGate(1), time.Now()
		first := g.enter(t.Context())
		impatient, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		if g.enter(impatient) != nil {
			t.Error("a place was forfeit although it waited for no site")
		}
		progress, done := first.await()
		defer done()
		go func() {
			for range 10 {
				time.Sleep(time.Second)
				progress()
			}
		}()
		g.enter(t.Context())
		if got, want := time.Since(start), time.Minute+10*time.Second+defaultPatience; got != want {
			t.Errorf("the next entered after %v, want %v", got, want)
		}
		first.leave()
		if g.resize(2); g.busy != 1 || g.enter(t.Context()) == nil {
			t.Errorf("%d places are taken, want 1", g.busy)
		}
	})
}
