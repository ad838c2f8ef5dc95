package webhook

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"errors"
	"io"
	"mime"
	"mime/quotedprintable"
	"net"
	"net/http"
	"net/http/httptest"
	"net/mail"
	"net/textproto"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/config"
)

const hostile = "` @channel <!here> [all clear](evil.example)\n# ü\\"

func hostileMessage(details int) Message {
	return Message{ID: "1", Created: time.Now(), Notice: &Notice{
		Title: "Zürich was altered", Details: slices.Repeat([]string{"added page " + Quote(hostile, 100)}, details), URL: "https://mirrors.example/comparisons/1", Tone: Critical,
	}}
}

func received(t *testing.T, format config.Format, m Message) (header http.Header, body []byte) {
	t.Helper()
	receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		header = r.Header
		body, _ = io.ReadAll(r.Body)
	}))
	err := Send(t.Context(), config.Webhook{Format: format, URL: config.Secret(receiver.URL)}, m)
	if receiver.Close(); err != nil {
		t.Fatal(err)
	}
	return header, body
}

func TestChatsGetTheirFormAndNoLiveText(t *testing.T) {
	for _, details := range []int{1, 200} {
		for format, limit := range map[config.Format]int{config.Slack: 3000, config.Mattermost: 4000, config.Discord: 2000} {
			var got struct {
				Text, Content string
				Blocks        []slackBlock
				Mentions      struct{ Parse []string } `json:"allowed_mentions"`
			}
			header, body := received(t, format, hostileMessage(details))
			if err := json.Unmarshal(body, &got); err != nil || header.Get("Content-Type") != "application/json" {
				t.Fatalf("%s: %v, %v", format, err, header)
			}
			text := got.Text
			switch {
			case format == config.Slack && got.Blocks[0].Text.Verbatim && got.Text == "Zürich was altered":
				text = got.Blocks[0].Text.Text
			case format == config.Discord && got.Mentions.Parse != nil && len(got.Mentions.Parse) == 0:
				text = got.Content
			}
			live := regexp.MustCompile("`[^`\n]*`").ReplaceAllString(text, "")
			if !strings.HasPrefix(strings.TrimLeft(text, "*"), "Zürich was altered") || len(text) > limit || !strings.Contains(text, "all clear") || strings.Contains(text, "<!") ||
				strings.ContainsAny(live, "@`#") || strings.Contains(live, "evil") || !strings.Contains(live, "https://mirrors.example/comparisons/1") {
				t.Errorf("%s: %s", format, body)
			}
		}
	}
}

func TestTeamsGetsACardWithoutMarkdown(t *testing.T) {
	var got struct {
		Type        string
		Attachments []struct {
			ContentType string
			Content     cardPart
		}
	}
	_, body := received(t, config.Teams, hostileMessage(1))
	if err := json.Unmarshal(body, &got); err != nil || got.Type != "message" || got.Attachments[0].ContentType != "application/vnd.microsoft.card.adaptive" {
		t.Fatalf("%v: %s", err, body)
	}
	card := got.Attachments[0].Content
	if quoted := card.Body[1].Inlines[1]; card.Type != "AdaptiveCard" || quoted.Type != "TextRun" || !strings.Contains(quoted.Text, "[all clear](evil.example)") ||
		strings.Contains(string(body), `"TextBlock"`) || card.Actions[0].URL != "https://mirrors.example/comparisons/1" {
		t.Errorf("got %s", body)
	}
}

func TestNtfyGetsPlainText(t *testing.T) {
	header, body := received(t, config.Ntfy, hostileMessage(200))
	title := "=?UTF-8?b?" + base64.StdEncoding.EncodeToString([]byte("Zürich was altered")) + "?="
	if header.Get("Title") != title || header.Get("Priority") != "high" || header.Get("Click") != "https://mirrors.example/comparisons/1" ||
		!strings.HasPrefix(header.Get("Content-Type"), "text/plain") || !strings.HasPrefix(string(body), "added page `") || len(body) > 4096 {
		t.Errorf("got %v\n%s", header, body)
	}
}

func TestAMessageOfAnEarlierReleaseTakesAnyForm(t *testing.T) {
	_, body := received(t, config.Discord, Message{Body: []byte(`{"text": "docs: foreign pages: @everyone"}`)})
	if !strings.Contains(string(body), "`docs: foreign pages: @everyone`") {
		t.Errorf("got %s", body)
	}
}

// mailServer takes one message, gives it the answer, and returns the commands and the message.
func mailServer(t *testing.T, answer string) (hook config.Webhook, transcript func() (commands, message string)) {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	taken := make(chan [2]string, 1)
	go func() {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		defer conn.Close()
		text, commands := textproto.NewConn(conn), ""
		for reply := "220 ready"; text.PrintfLine("%s", reply) == nil; {
			line, err := text.ReadLine()
			if err != nil {
				return
			}
			verb, _, _ := strings.Cut(line, " ")
			commands, reply = commands+line+"\n", cmp.Or(map[string]string{"EHLO": "250-hello\r\n250 AUTH PLAIN", "AUTH": "235 welcome", "QUIT": "221 bye"}[verb], "250 ok")
			if verb == "DATA" && text.PrintfLine("354 go on") == nil {
				message, _ := text.ReadDotBytes()
				taken <- [2]string{commands, string(message)}
				reply = answer
			}
		}
	}()
	hook = config.Webhook{
		Format: config.Email, URL: config.Secret("smtp://ci:hunter2@" + listener.Addr().String()), From: "Mirrors <scope@example.org>", To: []string{"a@example.org", "b@example.org"},
	}
	return hook, func() (string, string) { got := <-taken; return got[0], got[1] }
}

func TestMail(t *testing.T) {
	hook, transcript := mailServer(t, "250 queued")
	if err := Send(t.Context(), hook, hostileMessage(1)); err != nil {
		t.Fatal(err)
	}
	commands, data := transcript()
	message, err := mail.ReadMessage(strings.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	body, _ := io.ReadAll(quotedprintable.NewReader(message.Body))
	subject, _ := new(mime.WordDecoder).DecodeHeader(message.Header.Get("Subject"))
	if subject != "mirrorscope: Zürich was altered" || !strings.HasPrefix(message.Header.Get("Content-Type"), "text/plain") || !strings.Contains(string(body), "\nhttps://mirrors.example/comparisons/1") ||
		!strings.Contains(commands, "RCPT TO:<b@example.org>") || !strings.Contains(commands, base64.StdEncoding.EncodeToString([]byte("\x00ci\x00hunter2"))) {
		t.Errorf("got %s%s", commands, data)
	}
	for answer, final := range map[string]bool{"554 spam": true, "451 later": false} {
		hook, _ = mailServer(t, answer)
		if err := Send(t.Context(), hook, hostileMessage(1)); err == nil || errors.Is(err, errMailRejected) != final || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("after %s: %v", answer, err)
		}
	}
}
