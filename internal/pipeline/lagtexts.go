package pipeline

import (
	"context"

	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// OnceShown returns the prints of those of a copy's site-wide texts that an earlier
// state of the original a had too. Of each state it unpacks one page for each text.
func (p *Pipeline) OnceShown(ctx context.Context, a *snapshot.Snapshot, texts []matcher.TextDeparture) (map[string]bool, error) {
	shown, paths := map[string]bool{}, map[string]bool{}
	if p.Store == nil || len(texts) == 0 {
		return shown, nil
	}
	for _, t := range texts {
		paths[t.PathA] = true
	}
	present := pagesByPath(a)
	return shown, p.Store.View(ctx, func(tx *store.Tx) error {
		return tx.History(a.Source, a.ID, func(path string) bool { return paths[path] }, func(state *store.State) error {
			for i := range state.Forms {
				for _, t := range texts {
					// A text that the page has even now is one that the copy has more often.
					if form := &state.Forms[i]; form.Path == t.PathA && t.ShownBy(form) && !t.ShownBy(present[t.PathA]) {
						shown[t.Print] = true
					}
				}
			}
			if len(shown) == len(texts) {
				return store.Stop
			}
			return nil
		})
	})
}
