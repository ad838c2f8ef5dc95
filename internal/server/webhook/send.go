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

	"github.com/mirrorscope/mirrorscope/internal/config"
	"github.com/mirrorscope/mirrorscope/internal/version"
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

// send makes one attempt. Its error never has the URL, whose path is often the secret.
func send(ctx context.Context, hook config.Webhook, m Message) error {
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, string(hook.URL), bytes.NewReader(m.Body))
	if err != nil {
		return errors.New("its URL is not valid")
	}
	req.Close = true // alerts are rare
	req.Header.Set("Content-Type", "application/json")
	req.Header.Set("User-Agent", "mirrorscope/"+version.String())
	maps.Copy(req.Header, hook.Header)
	req.Header.Set("X-Mirrorscope-Delivery", m.ID)
	if hook.Secret != "" {
		mac := hmac.New(sha256.New, []byte(hook.Secret))
		mac.Write(m.Body)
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
