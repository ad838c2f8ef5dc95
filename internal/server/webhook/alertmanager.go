package webhook

import (
	"maps"
	"strings"
	"time"
)

const (
	// reminder is the time between repeats of what is amiss.
	reminder = time.Minute
	// lapse ends an alert that is not repeated. It outlasts a restart of the daemon.
	lapse = 10 * reminder
)

type promAlert struct {
	Labels       map[string]string `json:"labels"`
	Annotations  map[string]string `json:"annotations"`
	EndsAt       time.Time         `json:"endsAt"`
	GeneratorURL string            `json:"generatorURL,omitempty"`
}

// alertmanagerLetter fires the standing conditions, and resolves the earlier ones that are not among them.
func alertmanagerLetter(standing, earlier []Condition, now time.Time) letter {
	alerts, seen := []promAlert{}, map[[4]string]bool{}
	add := func(conditions []Condition, ends time.Time) {
		for _, c := range conditions {
			if key := [4]string{c.Watch, c.Copy, string(c.Event), c.Print}; !seen[key] {
				seen[key] = true
				alerts = append(alerts, promAlert{c.labels(), map[string]string{"summary": c.Summary, "description": c.Description}, ends.UTC(), c.URL})
			}
		}
	}
	add(standing, now.Add(lapse))
	add(earlier, now)
	return jsonLetter(alerts)
}

func (c Condition) labels() map[string]string {
	name := "Mirrorscope"
	for word := range strings.SplitSeq(string(c.Event), "_") {
		name += strings.ToUpper(word[:1]) + word[1:]
	}
	labels := map[string]string{"alertname": name, "severity": string(c.Tone), "watch": c.Watch, "original": c.Original, "copy": c.Copy, "content": c.Print}
	maps.DeleteFunc(labels, func(_, value string) bool { return value == "" })
	return labels
}
