package fetch

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"
)

// laxTLS accepts any certificate, and every version and cipher that Go has.
func laxTLS() *tls.Config {
	config := &tls.Config{InsecureSkipVerify: true, MinVersion: tls.VersionTLS10}
	for _, suite := range slices.Concat(tls.CipherSuites(), tls.InsecureCipherSuites()) {
		config.CipherSuites = append(config.CipherSuites, suite.ID)
	}
	return config
}

// The faults that callers tell apart, to give the right advice.
const (
	UnknownAuthority = "its certificate is signed by an unknown authority"
	OldTLS           = "it offers no TLS version and cipher that are still safe"
)

// tlsFault words what is wrong with a server's TLS, or returns "".
func tlsFault(err error) string {
	if err == nil {
		return ""
	}
	cert, ok := errors.AsType[*tls.CertificateVerificationError](err)
	if !ok {
		// crypto/tls does not export these errors.
		for _, sign := range []string{"handshake failure", "protocol version", "insufficient security", "unconfigured cipher suite"} {
			if text := err.Error(); strings.Contains(text, "tls: ") && strings.Contains(text, sign) {
				return OldTLS
			}
		}
		return ""
	}
	if invalid, ok := errors.AsType[x509.CertificateInvalidError](err); ok && invalid.Reason == x509.Expired {
		if time.Now().Before(invalid.Cert.NotBefore) && invalid.Cert.NotBefore.Before(invalid.Cert.NotAfter) {
			return "its certificate is not valid before " + invalid.Cert.NotBefore.UTC().Format(time.DateOnly)
		}
		return "its certificate expired on " + invalid.Cert.NotAfter.UTC().Format(time.DateOnly)
	}
	if _, ok := errors.AsType[x509.UnknownAuthorityError](err); !ok {
		return "its certificate is not trusted: " + strings.TrimPrefix(cert.Err.Error(), "x509: ")
	}
	if chain := cert.UnverifiedCertificates; len(chain) == 1 && !slices.Equal(chain[0].RawIssuer, chain[0].RawSubject) {
		return UnknownAuthority + ", or its chain is incomplete: the server sends no intermediate certificate"
	}
	return UnknownAuthority
}

// relax lets the requests to x's host do without sound TLS, if the user allows
// that and it is what failed. It tells whether x is worth another attempt.
func (c *Client) relax(x *exchange, err error) bool {
	fault := tlsFault(err)
	if !c.config.Insecure || x.lax || fault == "" {
		return false
	}
	c.faults.LoadOrStore(origin(x.url), fault)
	return true
}

// Faults returns what is wrong with the TLS of the hosts that were read in spite of it.
func (c *Client) Faults() []string {
	faults := map[string]bool{}
	for _, fault := range c.faults.Range {
		faults[fault.(string)] = true
	}
	return slices.Sorted(maps.Keys(faults))
}
