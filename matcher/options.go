package matcher

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// A Preset names a set of defaults.
type Preset string

// The presets.
const (
	// DefaultPreset rests the verdict on all pages.
	DefaultPreset Preset = "default"
	// PaperPreset is the method of Fan et al. as published: whole pages,
	// skeleton against skeleton, paths of any length, and a match at quality 0.75.
	PaperPreset Preset = "paper"
)

// An Algorithm names the p-homomorphism algorithm whose mapping of the
// skeleton is used.
type Algorithm string

// The algorithms of Fan et al.
const (
	MaxCard         Algorithm = "compMaxCard"
	MaxSim          Algorithm = "compMaxSim"
	MaxCardOneToOne Algorithm = "compMaxCard1-1"
	MaxSimOneToOne  Algorithm = "compMaxSim1-1"
)

// Weights names the importance that qualSim gives to each skeleton page.
type Weights string

// The node weights.
const (
	UniformWeights   Weights = "uniform"
	DegreeWeights    Weights = "degree"
	HubWeights       Weights = "hub"
	AuthorityWeights Weights = "authority"
)

// A Check is a further matcher to run on the two skeletons.
type Check string

// The checks.
const (
	CheckMCS        Check = "mcs"
	CheckHomeo      Check = "homeo"
	CheckIso        Check = "iso"
	CheckDistance   Check = "distance"
	CheckSimulation Check = "simulation"
	CheckFlooding   Check = "flooding"
)

// DefaultCheckBudget is the time for each check, unless Options give another.
const DefaultCheckBudget = 2 * time.Second

// Checks returns every check.
func Checks() []Check {
	return []Check{CheckMCS, CheckHomeo, CheckIso, CheckDistance, CheckSimulation, CheckFlooding}
}

// Options adjust a comparison. A zero or nil field takes the preset's value.
type Options struct {
	Preset    Preset
	Algorithm Algorithm
	Weights   Weights
	// Alpha, from 0 to 1, keeps in the skeleton the pages whose degree is at
	// least the mean degree plus Alpha times the largest.
	Alpha *float64
	// TopK, if positive, keeps that many pages of highest degree instead.
	TopK int
	// Xi, above 0 and up to 1, is the least similarity of pages paired by text.
	Xi *float64
	// MaxHops is the longest path that a link may map to. Zero means any length.
	MaxHops *int
	// Symmetric maps the skeleton's paths, and not only its links, to paths.
	Symmetric bool
	// Checks are run on the two skeletons, each for at most CheckBudget.
	Checks      []Check
	CheckBudget time.Duration
}

// Settings are Options with the defaults filled in.
type Settings struct {
	Preset    Preset    `json:"preset"`
	Algorithm Algorithm `json:"algorithm"`
	Weights   Weights   `json:"weights"`
	Alpha     float64   `json:"alpha"`
	TopK      int       `json:"top_k"`
	Xi        float64   `json:"xi"`
	MaxHops   int       `json:"max_hops"`
	Symmetric bool      `json:"symmetric"`
}

// Validate returns an error that names the first option out of range.
func (o Options) Validate() error {
	_, err := o.Settings()
	return err
}

// Settings returns the values in force, or the error of Validate.
func (o Options) Settings() (Settings, error) {
	s := Settings{Preset: DefaultPreset, Algorithm: MaxSimOneToOne, Weights: UniformWeights, Alpha: 0.2, Xi: 0.3, MaxHops: 2}
	if strings.EqualFold(string(o.Preset), string(PaperPreset)) {
		s = Settings{Preset: PaperPreset, Algorithm: MaxCard, Weights: UniformWeights, Alpha: 0.2, Xi: 0.75}
	}
	s.TopK, s.Symmetric = o.TopK, o.Symmetric
	if err := choose(&s.Preset, "preset", o.Preset, DefaultPreset, PaperPreset); err != nil {
		return s, err
	}
	if err := choose(&s.Algorithm, "algorithm", o.Algorithm, MaxCard, MaxSim, MaxCardOneToOne, MaxSimOneToOne); err != nil {
		return s, err
	}
	if err := choose(&s.Weights, "weights", o.Weights, UniformWeights, DegreeWeights, HubWeights, AuthorityWeights); err != nil {
		return s, err
	}
	for _, check := range o.Checks {
		if !slices.Contains(Checks(), check) {
			return s, unknown("check", check, Checks())
		}
	}
	if o.Alpha != nil {
		s.Alpha = *o.Alpha
	}
	if o.Xi != nil {
		s.Xi = *o.Xi
	}
	if o.MaxHops != nil {
		s.MaxHops = *o.MaxHops
	}
	switch {
	case !(s.Alpha >= 0 && s.Alpha <= 1):
		return s, fmt.Errorf("alpha must be from 0 to 1, not %v", s.Alpha)
	case !(s.Xi > 0 && s.Xi <= 1):
		return s, fmt.Errorf("xi must be above 0 and at most 1, not %v", s.Xi)
	case s.MaxHops < 0:
		return s, fmt.Errorf("max-hops must be 0 (any length) or more, not %d", s.MaxHops)
	case s.TopK < 0:
		return s, fmt.Errorf("top-k must be 0 (off) or more, not %d", s.TopK)
	case o.CheckBudget < 0:
		return s, fmt.Errorf("check-budget must not be negative, as %v is", o.CheckBudget)
	}
	return s, nil
}

// choose sets *field to the known name that given spells, whatever its case
// and hyphens. It leaves the field alone if nothing is given.
func choose[T ~string](field *T, what string, given T, known ...T) error {
	if given == "" {
		return nil
	}
	plain := func(name T) string { return strings.ToLower(strings.ReplaceAll(string(name), "-", "")) }
	for _, name := range known {
		if plain(name) == plain(given) {
			*field = name
			return nil
		}
	}
	return unknown(what, given, known)
}

func unknown[T ~string](what string, given T, known []T) error {
	names := make([]string, len(known))
	for i, name := range known {
		names[i] = string(name)
	}
	return fmt.Errorf("unknown %s %q: choose from %s", what, given, strings.Join(names, ", "))
}
