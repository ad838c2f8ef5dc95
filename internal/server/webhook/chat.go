package webhook

import (
	"cmp"
	"encoding/json"
	"mime"
	"net/http"
	"strings"

	"github.com/mirrorscope/mirrorscope/config"
)

// A letter is the body of a request, and the headers that belong to it.
type letter struct {
	body   []byte
	header http.Header
}

func jsonLetter[T any](document T) letter {
	body, _ := json.Marshal(document) // our own plain types cannot fail
	return letter{body: body}
}

func letterFor(format config.Format, m Message) letter {
	switch n := m.notice(); format {
	case config.Slack:
		return slackLetter(n)
	case config.Mattermost:
		return jsonLetter(map[string]string{"text": markdown(n, 4000)})
	case config.Discord:
		return discordLetter(n)
	case config.Teams:
		return teamsLetter(n)
	case config.Ntfy:
		return ntfyLetter(n)
	}
	return letter{body: m.Body}
}

const linkText = "Open the report"

func markdown(n Notice, room int) string {
	title, link := "**"+n.Title+"**\n", ""
	if n.URL != "" {
		link = "\n\n[" + linkText + "](" + strings.NewReplacer("(", "%28", ")", "%29").Replace(n.URL) + ")"
	}
	return title + n.list("- ", room-len(title+link)) + link
}

type slackText struct {
	Type string `json:"type"`
	Text string `json:"text"`
	// Verbatim keeps Slack from making links and mentions of bare words.
	Verbatim bool `json:"verbatim"`
}

type slackBlock struct {
	Type string    `json:"type"`
	Text slackText `json:"text"`
}

func slackLetter(n Notice) letter {
	escape := strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").Replace
	escaped := Notice{}
	for _, detail := range n.Details {
		escaped.Details = append(escaped.Details, escape(detail))
	}
	title, link := "*"+escape(n.Title)+"*\n", ""
	if n.URL != "" {
		link = "\n<" + escape(n.URL) + "|" + linkText + ">"
	}
	const longestSection = 3000
	return jsonLetter(struct {
		// Text is for notifications, which show no blocks.
		Text   string       `json:"text"`
		Blocks []slackBlock `json:"blocks"`
		Unfurl bool         `json:"unfurl_links"`
	}{Text: escape(n.Title), Blocks: []slackBlock{{"section", slackText{"mrkdwn", title + escaped.list("• ", longestSection-len(title+link)) + link, true}}}})
}

func discordLetter(n Notice) letter {
	const longestContent, suppressEmbeds = 2000, 1 << 2
	return jsonLetter(struct {
		Content  string              `json:"content"`
		Mentions map[string][]string `json:"allowed_mentions"`
		Flags    int                 `json:"flags"`
	}{markdown(n, longestContent), map[string][]string{"parse": {}}, suppressEmbeds})
}

// A cardPart is any element of an adaptive card, the card itself included.
type cardPart struct {
	Type    string     `json:"type"`
	Schema  string     `json:"$schema,omitempty"`
	Version string     `json:"version,omitempty"`
	Body    []cardPart `json:"body,omitempty"`
	Actions []cardPart `json:"actions,omitempty"`
	Inlines []cardPart `json:"inlines,omitempty"`
	Text    string     `json:"text,omitempty"`
	Weight  string     `json:"weight,omitempty"`
	Color   string     `json:"color,omitempty"`
	Font    string     `json:"fontType,omitempty"`
	Title   string     `json:"title,omitempty"`
	URL     string     `json:"url,omitempty"`
}

// teamsLetter uses runs of text, since a TextBlock is read as Markdown that knows no backticks.
func teamsLetter(n Notice) letter {
	color := map[Tone]string{Good: "Good", Warning: "Warning", Critical: "Attention"}[n.Tone]
	card := cardPart{Type: "AdaptiveCard", Schema: "http://adaptivecards.io/schemas/adaptive-card.json", Version: "1.2", Body: []cardPart{
		{Type: "RichTextBlock", Inlines: []cardPart{{Type: "TextRun", Text: n.Title, Weight: "Bolder", Color: color}}},
	}}
	for _, detail := range n.Details {
		block := cardPart{Type: "RichTextBlock"}
		for i, part := range strings.Split(detail, "`") {
			if part != "" {
				block.Inlines = append(block.Inlines, cardPart{Type: "TextRun", Text: part, Font: []string{"", "Monospace"}[i%2]})
			}
		}
		card.Body = append(card.Body, block)
	}
	if n.URL != "" {
		card.Actions = []cardPart{{Type: "Action.OpenUrl", Title: linkText, URL: n.URL}}
	}
	type attachment struct {
		ContentType string   `json:"contentType"`
		Content     cardPart `json:"content"`
	}
	return jsonLetter(struct {
		Type        string       `json:"type"`
		Attachments []attachment `json:"attachments"`
	}{"message", []attachment{{"application/vnd.microsoft.card.adaptive", card}}})
}

func ntfyLetter(n Notice) letter {
	const longestMessage = 4000 // past 4,096 bytes it becomes an attachment
	header := http.Header{
		"Content-Type": {"text/plain; charset=utf-8"},
		"Title":        {mime.BEncoding.Encode("UTF-8", n.Title)},
		"Priority":     {map[Tone]string{Good: "low", Warning: "default", Critical: "high"}[n.Tone]},
		"Tags":         {map[Tone]string{Good: "white_check_mark", Warning: "warning", Critical: "rotating_light"}[n.Tone]},
	}
	if n.URL != "" {
		header.Set("Click", n.URL)
	}
	return letter{[]byte(cmp.Or(n.list("", longestMessage), n.Title)), header}
}
