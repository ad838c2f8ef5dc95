package web

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/server/watch"
)

// A Client uses a running daemon's API.
type Client struct {
	URL   *url.URL
	Token config.Secret
	http  http.Client
}

// NewClient returns a client for the daemon that has the given settings, on this machine.
func NewClient(s config.Server) (*Client, error) {
	c := &Client{URL: s.URL(s.Listen, "localhost"), Token: s.Token}
	if s.CertFile == "" {
		return c, nil
	}
	own, err := tls.LoadX509KeyPair(s.CertFile, s.KeyFile)
	if err != nil {
		return nil, err
	}
	// The certificate is for the public name, so it is known by its content instead.
	c.http.Transport = &http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true, VerifyConnection: func(state tls.ConnectionState) error {
		if !bytes.Equal(state.PeerCertificates[0].Raw, own.Certificate[0]) {
			return errors.New("its certificate is not that of the configuration")
		}
		return nil
	}}}
	return c, nil
}

// Reviews returns what is open and what is accepted. Empty names select all.
func (c *Client) Reviews(ctx context.Context, name, copyName string) (all []watch.Review, err error) {
	for cursor := ""; ; {
		page, err := ask[struct {
			paged
			Reviews []watch.Review
		}](ctx, c, http.MethodGet, url.Values{"watch": {name}, "copy": {copyName}, "cursor": {cursor}}, "reviews")
		if all, cursor = append(all, page.Reviews...), page.Next; cursor == "" || err != nil {
			return all, err
		}
	}
}

// Accept accepts differences, and returns how things then stand.
func (c *Client) Accept(ctx context.Context, choice watch.Choice) (watch.Review, error) {
	return c.amend(ctx, choice, "accept")
}

// Withdraw withdraws acceptances, and returns how things then stand.
func (c *Client) Withdraw(ctx context.Context, choice watch.Choice) (watch.Review, error) {
	return c.amend(ctx, choice, "withdraw")
}

func (c *Client) amend(ctx context.Context, choice watch.Choice, verb string) (watch.Review, error) {
	path := []string{"watches", url.PathEscape(choice.Watch)}
	if choice.Copy != "" {
		path = append(path, "copies", url.PathEscape(choice.Copy))
	}
	return ask[watch.Review](ctx, c, http.MethodPost, url.Values{"id": choice.IDs, "report": {choice.Report}}, append(path, verb)...)
}

func ask[T any](ctx context.Context, c *Client, method string, query url.Values, path ...string) (answer T, err error) {
	ctx, cancel := context.WithTimeout(ctx, 3*time.Minute) // the daemon may wait two for its store
	defer cancel()
	address := c.URL.JoinPath(apiRoot).JoinPath(path...)
	address.RawQuery = query.Encode()
	req, err := http.NewRequestWithContext(ctx, method, address.String(), nil)
	if err != nil {
		return answer, err
	}
	if c.Token != "" {
		req.Header.Set("Authorization", "Bearer "+string(c.Token))
	}
	resp, err := c.http.Do(req)
	if inner, ok := errors.AsType[*url.Error](err); ok {
		return answer, fmt.Errorf("cannot reach the daemon at %s: %w; start it, or name it with --url or --config", c.URL.Redacted(), inner.Err)
	} else if err != nil {
		return answer, err
	}
	defer resp.Body.Close()
	var problem struct{ Error string }
	switch {
	case resp.StatusCode == http.StatusUnauthorized:
		return answer, errors.New("the daemon wants its token; set MIRRORSCOPE_TOKEN, or give --config")
	case resp.StatusCode == http.StatusOK && json.NewDecoder(resp.Body).Decode(&answer) == nil:
		return answer, nil
	case json.NewDecoder(resp.Body).Decode(&problem) == nil && problem.Error != "":
		return answer, errors.New(problem.Error)
	}
	return answer, fmt.Errorf("%s does not answer as a mirrorscope daemon does (HTTP %d); check --url", c.URL.Redacted(), resp.StatusCode)
}
