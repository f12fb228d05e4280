package api

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"net"
	"net/http"
	"net/netip"
	"os"
	"slices"
	"strings"

	"availmon/internal/config"
)

// right is what a route asks of a request.
type right int

const (
	toRead right = iota
	toWrite
	toBackUp
)

// TokenHeader carries a token where basic auth already takes the Authorization header.
const TokenHeader = "X-Availmon-Token"

// pageHeader marks the requests of the built-in page. It gives no right.
const pageHeader = "X-Availmon-Page"

type trustKey struct{}

var crossOrigin = http.NewCrossOriginProtection()

// Trusted returns the handler for callers that can open the data folder, and so could do anything anyway.
func (s *Server) Trusted() http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var err error
		switch r.URL.Path {
		case VerifyPath:
			err = s.verify(w, r)
		case ImpactPath:
			err = s.impact(w, r)
		case BacktestPath:
			err = s.backtest(w, r)
		default:
			s.mux.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), trustKey{}, true)))
		}
		if err != nil {
			s.fail(w, r, err)
		}
	})
}

func trusted(r *http.Request) bool { return r.Context().Value(trustKey{}) != nil }

// Public returns the handler for the HTTP listener. Basic auth and TLS are applied before it.
func (s *Server) Public() http.Handler {
	machine, _ := os.Hostname()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		if err := s.admit(r, machine); err != nil {
			s.fail(w, r, err)
			return
		}
		s.mux.ServeHTTP(w, r)
	})
}

// listener returns the HTTP config with the logins as they are now. The toolkit
// reads its file at each request, and lets everyone in once it has no users.
func (s *Server) listener() (config.HTTP, error) {
	cfg := s.node.Config().HTTP
	if cfg.ReadWebConfig() != nil {
		return cfg, refusef(http.StatusServiceUnavailable, "the http.web_config_file cannot be read")
	}
	return cfg, nil
}

func (s *Server) admit(r *http.Request, machine string) error {
	cfg, err := s.listener()
	probe := r.URL.Path == "/-/healthy" || r.URL.Path == "/-/ready" // load balancers ask under any name
	switch {
	case err != nil:
		return err
	case cfg.Exposed():
		return refusef(http.StatusServiceUnavailable, "the listener is open to other machines, but the config has no login for it any more")
	case !cfg.Authenticates && !probe && !knownHost(hostname(r.Host), machine, cfg):
		// Without a login, any web page could reach the daemon by pointing its own host name here (DNS rebinding).
		return refusef(http.StatusForbidden, "the host name %q is not in http.allowed_hosts", hostname(r.Host))
	}
	return nil
}

func hostname(hostPort string) string {
	if host, _, err := net.SplitHostPort(hostPort); err == nil {
		hostPort = host
	}
	return strings.TrimSuffix(strings.Trim(hostPort, "[]"), ".")
}

func knownHost(host, machine string, cfg config.HTTP) bool {
	if _, err := netip.ParseAddr(host); err == nil {
		return true
	}
	known := append([]string{"localhost", machine, hostname(cfg.Listen)}, cfg.AllowedHosts...)
	return slices.ContainsFunc(known, func(name string) bool { return name == "*" || strings.EqualFold(hostname(name), host) })
}

var proxyHeaders = []string{"Forwarded", "Via", "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Proto", "X-Real-Ip"}

// tokenless reports whether a request may write and take backups without a token: it
// came to a loopback listener that has no login and no tokens, and not through a proxy.
func tokenless(r *http.Request, cfg config.HTTP) bool {
	proxied := slices.ContainsFunc(proxyHeaders, func(name string) bool { return r.Header.Get(name) != "" })
	open := !cfg.Authenticates && cfg.WriteToken.Value() == "" && cfg.BackupToken.Value() == ""
	return open && !proxied && config.Loopback(cfg.Listen) && config.Loopback(net.JoinHostPort(hostname(r.Host), "0"))
}

func (s *Server) authorize(r *http.Request, needs right) error {
	if needs == toRead || trusted(r) {
		return nil
	}
	asWrite := *r // the check lets every GET pass, and a backup is one
	asWrite.Method = http.MethodPost
	if crossOrigin.Check(&asWrite) != nil {
		return refusef(http.StatusForbidden, "a request from another site may not do this")
	}
	cfg, err := s.listener()
	if err != nil {
		return err
	}
	want := cfg.WriteToken.Value()
	key := "http.write_token"
	if needs == toBackUp {
		want = cfg.BackupToken.Value()
		key = "http.backup_token"
	}
	if want == "" {
		if tokenless(r, cfg) {
			return nil
		}
		return refusef(http.StatusForbidden, "this needs a token, and the config sets no %s", key)
	}
	given := r.Header.Get(TokenHeader)
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		given = token
	}
	wantSum := sha256.Sum256([]byte(want))
	givenSum := sha256.Sum256([]byte(given))
	if subtle.ConstantTimeCompare(wantSum[:], givenSum[:]) != 1 {
		return refusef(http.StatusUnauthorized, "this needs the %s as a bearer token", key)
	}
	return nil
}
