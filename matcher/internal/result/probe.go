package result

// A Probe says what a few requests have shown of B.
type Probe struct {
	// Requests were made, of the Budget that was allowed.
	Budget   int `json:"budget"`
	Requests int `json:"requests"`
	// Seed repeats the draw. A watch keeps its seeds to itself.
	Seed uint64 `json:"seed,omitempty"`
	// Sample is nil if none was drawn, as for a stranger.
	Sample *Sample `json:"sample,omitempty"`
}

// A Sample was drawn uniformly from A, and looked for in B.
type Sample struct {
	// Of names what was drawn: "pages", "folders", "files", or pages and one of the others.
	Of         string `json:"of"`
	Population int    `json:"population"`
	Size       int    `json:"size"`
	// Differing of them are changed, altered or missing, and Unknown could not be checked.
	Differing int `json:"differing"`
	Unknown   int `json:"unknown"`
	// The share of the population that differs lies from Low to High, with the given
	// Confidence. The unknown count for High, and not for Low.
	Low        float64 `json:"low"`
	High       float64 `json:"high"`
	Confidence float64 `json:"confidence"`
	// Statement says all that in one clause.
	Statement string `json:"statement"`
}

// AllowsMirror reports whether as few may differ as a mirror is allowed. s may be nil.
func (s *Sample) AllowsMirror() bool { return s != nil && s.Low <= Tolerated }
