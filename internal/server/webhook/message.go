package webhook

import (
	"encoding/json"
	"strings"
	"time"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
)

// A Message is an alert on its way. It takes a receiver's form only when it is
// sent, so that a corrected format serves the waiting ones too.
type Message struct {
	// ID sorts by time, and is the same in every attempt.
	ID      string    `json:"id"`
	Created time.Time `json:"created"`
	// Body is the alert for programs, and Notice for people. An earlier release stored no notice.
	Body   json.RawMessage `json:"body"`
	Notice *Notice         `json:"notice,omitempty"`
}

// A Notice is an alert in words. Whatever in them comes from a site has been through Quote.
type Notice struct {
	// Title says what happened, and each of Details adds a fact.
	Title   string   `json:"title"`
	Details []string `json:"details,omitempty"`
	URL     string   `json:"url,omitempty"`
	Tone    Tone     `json:"tone"`
	// Conditions are what is amiss after it.
	Conditions []Condition `json:"conditions,omitempty"`
}

// A Tone is how urgent a notice is.
type Tone string

// The tones. Their names are the usual values of Prometheus's label "severity".
const (
	Good     Tone = "info"
	Warning  Tone = "warning"
	Critical Tone = "critical"
)

// A Condition is something that is amiss until it ends, as Alertmanager sees alerts.
type Condition struct {
	Watch    string       `json:"watch"`
	Original string       `json:"original,omitempty"`
	Copy     string       `json:"copy,omitempty"`
	Event    config.Event `json:"event"`
	// Print changes with the content, which makes it another condition.
	Print       string `json:"print,omitempty"`
	Tone        Tone   `json:"tone"`
	Summary     string `json:"summary"`
	Description string `json:"description"`
	URL         string `json:"url,omitempty"`
}

// Quote puts text from outside between backticks, in which no chat service looks for
// links or mentions. Slack reads <...> even there.
func Quote(text string, width int) string {
	text = phrase.OneLine(text, width)
	text = strings.NewReplacer("`", "'", "<", "‹", ">", "›").Replace(cutTo(text, 4*width))
	if strings.HasSuffix(text, `\`) || text == "" { // it would escape the backtick for some
		text += " "
	}
	return "`" + text + "`"
}

// Line returns all of the notice on one line.
func (n Notice) Line() string {
	line := n.Title
	if len(n.Details) > 0 {
		line += ": " + strings.Join(n.Details, "; ")
	}
	return strings.TrimSpace(line + " " + n.URL)
}

// list returns as many details as fit into a number of bytes, one to a line. It
// never cuts one, which could leave a quotation open.
func (n Notice) list(bullet string, room int) string {
	var lines []string
	for _, detail := range n.Details {
		if room -= len(bullet+detail) + 1; room < 0 {
			break
		}
		lines = append(lines, bullet+detail)
	}
	return strings.Join(lines, "\n")
}

func cutTo(text string, size int) string {
	return strings.ToValidUTF8(text[:min(len(text), size)], "")
}

func (m Message) notice() Notice {
	if m.Notice != nil {
		return *m.Notice
	}
	var earlier struct{ Text, URL string }
	_ = json.Unmarshal(m.Body, &earlier) // we wrote it
	return Notice{Title: "mirrorscope has an alert", Details: []string{Quote(earlier.Text, 400)}, URL: earlier.URL, Tone: Warning}
}
