package webhook

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"net/url"
	"strconv"

	"github.com/wneessen/go-mail"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/base/loopback"
	"github.com/mirrorscope/mirrorscope/internal/base/version"
)

var errMailRejected = errors.New("the mail server rejects the message")

// sendMail sends plain text, which no mail program takes for markup.
func sendMail(ctx context.Context, hook config.Webhook, m Message) error {
	n, msg := m.notice(), mail.NewMsg()
	if err := cmp.Or(msg.From(hook.From), msg.To(hook.To...)); err != nil {
		return err
	}
	msg.Subject("mirrorscope: " + n.Title)
	msg.SetDateWithValue(m.Created)
	msg.SetMessageIDWithValue(m.ID + "@mirrorscope.invalid")
	msg.SetUserAgent("mirrorscope/" + version.String())
	msg.SetGenHeader("Auto-Submitted", "auto-generated")
	msg.SetBodyString(mail.TypeTextPlain, n.Title+"\n\n"+n.list("- ", math.MaxInt)+"\n\n"+n.URL+"\n")
	client, err := mailClient(hook)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, 2*sendTimeout)
	defer cancel()
	// The library heeds the context only while it dials.
	sent := make(chan error, 1)
	go func() { sent <- client.DialAndSendWithContext(ctx, msg) }()
	select {
	case err = <-sent:
	case <-ctx.Done():
		return fmt.Errorf("the mail server did not take the message in time: %w", ctx.Err())
	}
	if failure, ok := errors.AsType[*mail.SendError](err); ok && failure.Reason == mail.ErrSMTPDataClose && !failure.IsTemp() {
		return fmt.Errorf("%w (code %d)", errMailRejected, failure.ErrorCode())
	}
	return err
}

// mailClient sends a login only over TLS, or to this machine.
func mailClient(hook config.Webhook) (*mail.Client, error) {
	u, err := url.Parse(string(hook.URL))
	if err != nil {
		return nil, errors.New("its URL is not valid")
	}
	password, _ := u.User.Password()
	username, password := cmp.Or(string(hook.Username), u.User.Username()), cmp.Or(string(hook.Password), password)
	port, policy, login := 25, mail.TLSOpportunistic, mail.SMTPAuthAutoDiscover
	switch {
	case u.Scheme == "smtps":
		port = 465
	case loopback.Is(u.Hostname()): // a relay on this machine has no certificate for that name
		policy, login = mail.NoTLS, mail.SMTPAuthPlainNoEnc
	case username != "":
		port, policy = 587, mail.TLSMandatory
	}
	if given, err := strconv.Atoi(u.Port()); err == nil {
		port = given
	}
	options := []mail.Option{mail.WithTimeout(sendTimeout), mail.WithTLSPolicy(policy), mail.WithPort(port)}
	if u.Scheme == "smtps" {
		options = append(options, mail.WithSSL())
	}
	if username != "" {
		options = append(options, mail.WithSMTPAuth(login), mail.WithUsername(username), mail.WithPassword(password))
	}
	return mail.NewClient(u.Hostname(), options...)
}
