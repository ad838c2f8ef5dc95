package webhook

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/base/version"
)

const sendTimeout = 15 * time.Second

// A refusal is an answer other than 2xx. Its body is not kept: it may echo a secret.
type refusal struct {
	code       int
	retryAfter time.Duration
}

func (r refusal) Error() string {
	return fmt.Sprintf("the receiver answered HTTP %d %s", r.code, http.StatusText(r.code))
}

func (r refusal) blamesMessage() bool {
	return r.code == http.StatusBadRequest || r.code == http.StatusRequestEntityTooLarge || r.code == http.StatusUnprocessableEntity
}

// Send makes one attempt. Its error never has the URL, whose path is often the secret.
func Send(ctx context.Context, hook config.Webhook, m Message) error {
	switch n := m.notice(); {
	case hook.Format == config.Email:
		return sendMail(ctx, hook, m)
	case hook.Format != config.Alertmanager:
		return post(ctx, hook, m.ID, letterFor(hook.Format, m))
	case len(n.Conditions) > 0: // what is over ends with the next reminder
		return post(ctx, hook, m.ID, alertmanagerLetter(n.Conditions, nil, time.Now()))
	}
	return nil
}

func post(ctx context.Context, hook config.Webhook, id string, l letter) error {
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, string(hook.URL), bytes.NewReader(l.body))
	if err != nil {
		return errors.New("its URL is not valid")
	}
	req.Close = true // alerts are rare
	req.Header.Set("Content-Type", "application/json")
	req.Header.Set("User-Agent", "mirrorscope/"+version.String())
	maps.Copy(req.Header, l.header)
	maps.Copy(req.Header, hook.Header)
	if id != "" {
		req.Header.Set("X-Mirrorscope-Delivery", id)
	}
	if hook.Secret != "" {
		mac := hmac.New(sha256.New, []byte(hook.Secret))
		mac.Write(l.body)
		req.Header.Set("X-Mirrorscope-Signature", "sha256="+hex.EncodeToString(mac.Sum(nil)))
	}
	// A redirect would turn the POST into a GET, which would pass for a delivery.
	client := http.Client{Timeout: sendTimeout, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	resp, err := client.Do(req)
	if err != nil {
		if inner, ok := errors.AsType[*url.Error](err); ok {
			return inner.Err
		}
		return err
	}
	resp.Body.Close()
	if resp.StatusCode/100 == 2 {
		return nil
	}
	seconds, _ := strconv.ParseUint(resp.Header.Get("Retry-After"), 10, 16)
	return refusal{resp.StatusCode, time.Duration(seconds) * time.Second}
}
