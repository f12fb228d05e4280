package faults

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"

	"availmon/internal/dev/testkit"
)

// secret is part of every password and token in these tests, and must never be shown.
const secret = "hush-7f3a"

func noSecret(t *testing.T, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if at := strings.Index(text, secret); at >= 0 {
			t.Fatalf("a secret is shown: %.300s", text[max(at-200, 0):])
		}
	}
}

// certificate is self-signed, for 127.0.0.1, and serves as a server's, a client's and their authority.
type certificate struct {
	cert, key string // files
	tls       *tls.Config
}

func newCertificate(t *testing.T) certificate {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	testkit.Must(t, err)
	template := &x509.Certificate{
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(24 * time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign | x509.KeyUsageDigitalSignature,
	}
	template.Subject.CommonName = rand.Text()
	signed, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	testkit.Must(t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	testkit.Must(t, err)
	dir := t.TempDir()
	public := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed})
	c := certificate{
		cert: write(t, filepath.Join(dir, "cert.pem"), string(public)),
		key:  write(t, filepath.Join(dir, "key.pem"), string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}))),
		tls:  &tls.Config{RootCAs: x509.NewCertPool(), Certificates: []tls.Certificate{{Certificate: [][]byte{signed}, PrivateKey: key}}},
	}
	c.tls.RootCAs.AppendCertsFromPEM(public)
	return c
}

// newOperator returns a server's settings for logins by JWT, and a user's creds file.
func newOperator(t *testing.T) (settings, creds string) {
	must := func(text string, err error) string {
		testkit.Must(t, err)
		return text
	}
	newKey := func(kind nkeys.PrefixByte) (nkeys.KeyPair, string) {
		key, err := nkeys.CreatePair(kind)
		testkit.Must(t, err)
		return key, must(key.PublicKey())
	}
	operator, operatorID := newKey(nkeys.PrefixByteOperator)
	_, systemID := newKey(nkeys.PrefixByteAccount)
	account, accountID := newKey(nkeys.PrefixByteAccount)
	user, userID := newKey(nkeys.PrefixByteUser)
	claims := jwt.NewAccountClaims(accountID)
	claims.Limits.DiskStorage = 100 << 20 // less than the default stream asks for
	settings = fmt.Sprintf("operator: %q\nsystem_account: %s\nresolver: MEMORY\nresolver_preload {%s: %q, %s: %q}", must(jwt.NewOperatorClaims(operatorID).Encode(operator)),
		systemID, systemID, must(jwt.NewAccountClaims(systemID).Encode(operator)), accountID, must(claims.Encode(operator)))
	seed, err := user.Seed()
	testkit.Must(t, err)
	text, err := jwt.FormatUserConfig(must(jwt.NewUserClaims(userID).Encode(account)), seed)
	testkit.Must(t, err)
	return settings, write(t, filepath.Join(t.TempDir(), "user.creds"), string(text))
}

func TestLoginsToExternalServer(t *testing.T) {
	onEachVersion(t, func(t *testing.T, binary program) {
		c := newCertificate(t)
		stranger := newCertificate(t)
		operator, creds := newOperator(t)
		_, otherCreds := newOperator(t)
		tokenFile := write(t, filepath.Join(t.TempDir(), "token"), secret+"\n")
		for _, login := range []struct {
			name, server, right, wrong, cause string
			sender                            nats.Option
		}{
			{"password", fmt.Sprintf("authorization {user: me, password: %q}", secret), "user: me, password: {env: PASSWORD}", "user: me, password: not-" + secret, "uthorization", nats.UserInfo("me", secret)},
			{"token", fmt.Sprintf("authorization {token: %q}", secret), fmt.Sprintf("token: {file: %q}", tokenFile), "token: not-" + secret, "uthorization", nats.Token(secret)},
			{"creds", operator, "creds_file: " + creds, "creds_file: " + otherCreds, "uthorization", nats.UserCredentials(creds)},
			{
				"tls", fmt.Sprintf("tls {cert_file: %q, key_file: %q, ca_file: %[1]q, verify: true, timeout: 30}", c.cert, c.key),
				fmt.Sprintf("tls: {ca_file: %q, cert_file: %[1]q, key_file: %q}", c.cert, c.key), fmt.Sprintf("tls: {ca_file: %q}", stranger.cert), "certificate", nats.Secure(c.tls),
			},
		} {
			t.Run(login.name, func(t *testing.T) {
				server := startServer(t, binary, login.server)
				s := newSite(t, server.external(login.wrong)+"log: {level: debug}")
				s.env = []string{"PASSWORD=" + secret}
				s.launch()
				s.awaitUnready(login.cause)
				_, health := s.request("GET", "/api/v1/health", "")
				s.stop()
				s.configure(server.external(login.right) + "log: {level: debug}")
				s.start()
				f := newFeed(t, server.url, login.sender)
				f.send(10)
				s.awaitFigures(f)
				noSecret(t, s.log(), health)
			})
		}
	})
}

func TestPasswordInURLIsNotShown(t *testing.T) {
	slow(t)
	server := newServer(t, currentNATS, t.TempDir(), fmt.Sprintf("authorization {user: me, password: %q}", secret))
	s := newSite(t, fmt.Sprintf("nats: {url: %q}\nlog: {level: debug, format: json}", strings.Replace(server.url, "//", "//me:"+secret+"@", 1)))
	s.launch()
	s.awaitUnready("cannot be reached")
	for _, path := range []string{"/-/ready", "/api/v1/health", "/api/v1/alerts", "/metrics"} {
		_, body := s.request("GET", path, "")
		noSecret(t, body)
	}
	server.start()
	s.awaitReady()
	noSecret(t, s.log())
}

func TestConfigErrorsShowNoSecret(t *testing.T) {
	slow(t)
	s := newSite(t, "")
	web := write(t, filepath.Join(s.dir, "web.yml"), "basic_auth_users: {me: "+secret+"}")
	listed := write(t, filepath.Join(s.dir, "listed.yml"), "basic_auth_users: "+secret)
	for _, yaml := range []string{
		`nats: {url: "nats://me:S@127.0.0.1:port"}`, `nats: {url: "nats://me:S/,@127.0.0.1"}`, `nats: {pasword: S}`, `nats: {token: [S]}`, `nats: {password: S}`,
		`nats: {users: [{user: a, password: S, role: admin}]}`, `nats: {users: ["a:S"]}`, `nats: {users: "a:S"}`, `nats: {users: {a: S}}`,
		`http: {write_token: S, backup_token: S}`, `http: {write_token: {fiel: S}}`, `http: {write_token: "S}`,
		"http: {web_config_file: " + web + "}", "http: {web_config_file: " + listed + "}",
	} {
		s.configure(regexp.MustCompile(`\bS\b`).ReplaceAllString(yaml, secret))
		r := s.command("check")
		r.refused(t, "availmon.yaml")
		if strings.Contains(r.stdout+r.stderr, secret[:7]) {
			t.Errorf("%s shows its secret: %s", yaml, r.stderr)
		}
	}
}
