package faults

import (
	"bufio"
	"encoding/base64"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/crypto/bcrypt"

	"availmon/internal/config"
	"availmon/internal/dev/testkit"
	"availmon/internal/node"
	"availmon/internal/output/api"
)

const (
	writeToken, backupToken = "write-" + secret, "backup-" + secret
	tokens                  = "write_token: " + writeToken + ", backup_token: " + backupToken
	linkA                   = "links: [{id: a}]\n"
	exclusionBody           = `{"kind":"exclusion","who":"me","reason":"work","links":["a"],"from":"2024-01-01T00:00:00Z","to":"2024-01-02T00:00:00Z"}`
)

// rights returns the statuses of a request to read, to record, to import and to take a backup.
func (s *site) rights(headers ...string) (statuses [4]int) {
	for i, call := range [][3]string{{"GET", "report"}, {"POST", "records", exclusionBody}, {"POST", "import", string(harmless)}, {"GET", "backup"}} {
		var body string
		statuses[i], body = s.request(call[0], "/api/v1/"+call[1], call[2], headers...)
		noSecret(s.t, body)
	}
	return statuses
}

func (s *site) checkRights(want [4]int, headers ...string) {
	s.t.Helper()
	if got := s.rights(headers...); got != want {
		s.t.Errorf("with %q: to read, record, import and back up gives %v, want %v", headers, got, want)
	}
}

var (
	allRights = [4]int{200, 201, 200, 200}
	onlyReads = [4]int{200, 403, 403, 403}
)

func basicUsers(t *testing.T) string {
	hash, err := bcrypt.GenerateFromPassword([]byte(secret), bcrypt.MinCost)
	testkit.Must(t, err)
	return fmt.Sprintf("basic_auth_users: {me: %q}\n", hash)
}

func basic(user, password string) string {
	return "Basic " + base64.StdEncoding.EncodeToString([]byte(user+":"+password))
}

func TestDefaultsAreLoopback(t *testing.T) {
	cfg, err := config.Load("")
	testkit.Must(t, err)
	if cfg.HTTP.Listen != "127.0.0.1:9827" || cfg.NATS.Listen != "127.0.0.1:4222" {
		t.Errorf("the defaults listen on %s and %s", cfg.HTTP.Listen, cfg.NATS.Listen)
	}
}

func TestWiderListenerNeedsLoginOrOptOut(t *testing.T) {
	slow(t)
	s := newSite(t, "")
	c := newCertificate(t)
	tls := fmt.Sprintf("tls_server_config: {cert_file: %q, key_file: %q", c.cert, c.key)
	write(t, filepath.Join(s.dir, "users.yml"), basicUsers(t))
	write(t, filepath.Join(s.dir, "tls.yml"), tls+"}")
	write(t, filepath.Join(s.dir, "mutual.yml"), tls+fmt.Sprintf(", client_auth_type: RequireAndVerifyClientCert, client_ca_file: %q}", c.cert))
	for _, address := range []string{":9", "0.0.0.0:9", "[::]:9", "192.0.2.1:9", "localhost.example:9"} {
		for _, yaml := range []string{`http: {listen: "%s"}`, `http: {listen: "%s", web_config_file: tls.yml, ` + tokens + `}`, `nats: {listen: "%s"}`} {
			s.configure(fmt.Sprintf(yaml, address))
			s.command("check").refused(t, "open to other machines", "allow_unauthenticated")
		}
	}
	for _, yaml := range []string{
		`http: {listen: "[::1]:9"}`, `http: {listen: "localhost:9"}`, `http: {listen: ":9", allow_unauthenticated: true}`,
		`http: {listen: ":9", web_config_file: users.yml}`, `http: {listen: ":9", web_config_file: mutual.yml}`,
		`nats: {listen: ":9", allow_unauthenticated: true}`, `nats: {listen: ":9", ` + natsUsers + `}`,
	} {
		s.configure(yaml)
		s.command("check").ok(t)
	}
}

// wideHandler returns what would serve a listener that is open to other machines, with no listener.
func wideHandler(t *testing.T, settings string) func(method, path, host string) int {
	cfg, err := config.Load(newSite(t, `http: {listen: ":9", `+settings+"}").config)
	testkit.Must(t, err)
	n, err := node.Open(cfg, node.Read, slog.New(slog.DiscardHandler))
	testkit.Must(t, err)
	handler := api.New(n).Public()
	return func(method, path, host string) int {
		reply := httptest.NewRecorder()
		handler.ServeHTTP(reply, httptest.NewRequest(method, "http://"+host+path, nil))
		return reply.Code
	}
}

func TestOptOutOnlyLetsRead(t *testing.T) {
	slow(t)
	status := wideHandler(t, "allow_unauthenticated: true")
	if got := [4]int{
		status("GET", "/api/v1/report", "192.0.2.1"), status("POST", "/api/v1/records", "127.0.0.1"),
		status("POST", "/api/v1/import", "localhost"), status("GET", "/api/v1/backup", "127.0.0.1"),
	}; got != onlyReads {
		t.Errorf("the statuses are %v", got)
	}
}

func TestWideListenerClosesWhenItsUsersAreGone(t *testing.T) {
	slow(t)
	web := write(t, filepath.Join(t.TempDir(), "web.yml"), basicUsers(t))
	status := wideHandler(t, "web_config_file: "+web)
	before := status("GET", "/api/v1/report", "192.0.2.1")
	write(t, web, "")
	if after := status("GET", "/api/v1/report", "192.0.2.1"); before != 200 || after != 503 {
		t.Errorf("the status goes from %d to %d", before, after)
	}
}

func TestLoopbackWithoutLogin(t *testing.T) {
	slow(t)
	s := startSite(t, linkA+`http: {listen: "$HTTP", allowed_hosts: [noc.example]}`)
	s.checkRights(allRights)
	s.checkRights(allRights, "Host", "localhost:80", "Origin", "http://localhost:80", "Sec-Fetch-Site", "same-origin")
	s.checkRights(onlyReads, "Sec-Fetch-Site", "cross-site")
	s.checkRights(onlyReads, "Sec-Fetch-Site", "same-site") // another port of this machine
	s.checkRights(onlyReads, "Origin", "http://elsewhere.example")
	s.checkRights(onlyReads, "Host", "NOC.example.")
	for _, proxy := range []string{"X-Forwarded-For", "Forwarded", "X-Real-IP", "Via"} {
		s.checkRights(onlyReads, proxy, "192.0.2.1")
	}
	for _, host := range []string{"elsewhere.example", "localhost.elsewhere.example", "127.0.0.1.elsewhere.example:80"} {
		s.checkRights([4]int{403, 403, 403, 403}, "Host", host)
		for path, want := range map[string]int{"/": 403, "/metrics": 403, "/-/../api/v1/report": 403, "/-/ready": 200} {
			if status, _ := s.request("GET", path, "", "Host", host); status != want {
				t.Errorf("%s under the name %s answers %d", path, host, status)
			}
		}
	}
	if _, body := s.request("GET", api.VerifyPath, ""); strings.Contains(body, `"outages"`) {
		t.Error("the control socket's route is public")
	}
	for path, want := range map[string]os.FileMode{filepath.Join(s.data, "availmon.sock"): 0o077, s.store(): 0o077, s.data: 0o027} {
		if info, err := os.Stat(path); err != nil || info.Mode()&want != 0 {
			t.Errorf("%s is open to others: %v, %v", path, info, err)
		}
	}
}

func TestThreeRights(t *testing.T) {
	slow(t)
	s := startSite(t, linkA+`http: {listen: "$HTTP", `+tokens+"}")
	none := [4]int{200, 401, 401, 401}
	s.checkRights(none)
	s.checkRights(none, "Authorization", "Bearer not-"+secret)
	s.checkRights([4]int{200, 201, 200, 401}, "Authorization", "Bearer "+writeToken)
	s.checkRights([4]int{200, 401, 401, 200}, "Authorization", "Bearer "+backupToken)
	s.checkRights(onlyReads, "Authorization", "Bearer "+writeToken, "Sec-Fetch-Site", "cross-site")

	s.configure(linkA + `http: {listen: "$HTTP", write_token: new, backup_token: newer}`)
	s.signal(syscall.SIGHUP)
	s.awaitLog("reloaded the config")
	s.checkRights(none, "Authorization", "Bearer "+writeToken)
	s.checkRights([4]int{200, 201, 200, 401}, api.TokenHeader, "new")
	noSecret(t, s.log())
}

// One token must not leave the other right open.
func TestOneTokenEndsAccessWithoutAny(t *testing.T) {
	slow(t)
	s := startSite(t, linkA+`http: {listen: "$HTTP", write_token: `+writeToken+"}")
	s.checkRights([4]int{200, 401, 401, 403})
	s.command("backup", filepath.Join(s.dir, "backup.db")).ok(t) // over the control socket
}

func TestTLSAndBasicAuth(t *testing.T) {
	slow(t)
	c := newCertificate(t)
	login := basic("me", secret)
	web := write(t, filepath.Join(t.TempDir(), "web.yml"), basicUsers(t)+fmt.Sprintf("tls_server_config: {cert_file: %q, key_file: %q}", c.cert, c.key))
	s := newSite(t, linkA+"log: {level: debug}\n"+`http: {listen: "$HTTP", web_config_file: `+web+", "+tokens+"}")
	s.launch()
	s.awaitLog("reading the stream")
	if status, body := s.request("GET", "/api/v1/report", "", "Authorization", login); status == 200 {
		t.Errorf("plain HTTP answers: %s", body)
	}
	s.base = "https://" + s.listen
	s.client.Transport = &http.Transport{TLSClientConfig: c.tls, DisableKeepAlives: true}
	for _, wrong := range []string{"", basic("me", "not-"+secret), basic("you", secret), "Bearer " + writeToken} {
		s.checkRights([4]int{401, 401, 401, 401}, "Authorization", wrong, api.TokenHeader, writeToken)
	}
	s.checkRights([4]int{200, 401, 401, 401}, "Authorization", login, "Host", "any.example")
	s.checkRights([4]int{200, 201, 200, 401}, "Authorization", login, api.TokenHeader, writeToken)

	remote := func(token string, args ...string) result {
		cmd := exec.Command(availmon(t), append(args, "--server", s.base)...)
		cmd.Env = append(os.Environ(), "SSL_CERT_FILE="+c.cert, "AVAILMON_USER=me", "AVAILMON_PASSWORD="+secret, "AVAILMON_TOKEN="+token)
		r := execute(t, cmd)
		noSecret(t, r.stdout, r.stderr)
		return r
	}
	if runtime.GOOS == "linux" { // elsewhere Go ignores SSL_CERT_FILE
		remote(writeToken, "backup", filepath.Join(s.dir, "backup.db")).refused(t, "backup_token")
		remote(backupToken, "backup", filepath.Join(s.dir, "backup.db")).ok(t)
		remote(writeToken, "exclude", "--link=a", "--from=2024-01-01", "--to=2024-01-02", "--reason=work", "--who=you").ok(t)
		testkit.Must(t, contains(remote("", "records").ok(t), "you (logged in as me)"))
	}
	noSecret(t, s.log())
}

func TestLoginAddedWhileRunningOnlyLetsRead(t *testing.T) {
	slow(t)
	web := write(t, filepath.Join(t.TempDir(), "web.yml"), "{}")
	s := startSite(t, linkA+`http: {listen: "$HTTP", web_config_file: `+web+"}")
	s.checkRights(allRights)
	write(t, web, basicUsers(t))
	s.checkRights(onlyReads, "Authorization", basic("me", secret))
}

// open sends the beginning of a request, and leaves the connection to the caller.
func (s *site) open(text string) (net.Conn, *bufio.Reader) {
	conn, err := net.Dial("tcp", s.listen)
	testkit.Must(s.t, err)
	s.t.Cleanup(func() { _ = conn.Close() })
	testkit.Must(s.t, conn.SetDeadline(time.Now().Add(time.Minute)))
	go func() { _, _ = io.WriteString(conn, text) }() // the daemon may answer before it has read all
	return conn, bufio.NewReader(conn)
}

func TestRequestLimits(t *testing.T) {
	slow(t)
	s := startSite(t, linkA)
	_, stalled := s.open("GET /api/v1/report HTTP/1.1\r\nHost: localhost\r\n")
	post := func(path string, length int, body string) string {
		return fmt.Sprintf("POST /api/v1/%s HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s", path, length, body)
	}
	for _, c := range []struct{ request, status string }{
		{post("records", 1<<20, `{"reason":"`+strings.Repeat("x", 600<<10)), "413"},
		{post("import", 2<<30, ""), "413"},
		{post("import", 100<<10, strings.Repeat("x", 100<<10)), "400"},
		{"GET / HTTP/1.1\r\nHost: localhost\r\nCookie: " + strings.Repeat("x", 300<<10) + "\r\n\r\n", "431"},
	} {
		_, reply := s.open(c.request)
		if line, err := reply.ReadString('\n'); contains(line, c.status) != nil {
			t.Errorf("%.60q answers %q (%v), want %s", c.request, line, err, c.status)
		}
	}
	if _, err := io.ReadAll(stalled); err != nil {
		t.Errorf("a request that never ends is not cut off: %v", err)
	}
	s.awaitReady()
}

// A report that its client does not read keeps its turn, since it is larger than the sockets' buffers.
func TestReportsTakeTurns(t *testing.T) {
	slow(t)
	s := startSite(t, `http: {listen: "$HTTP", max_reports: 1}`)
	f := newFeed(t, s.nats)
	s.publishAll(f.js, flapping("flapper", f.origin, 40*day, 10))
	first, reply := s.open("GET /api/v1/report?year=2024 HTTP/1.1\r\nHost: localhost\r\n\r\n")
	_, err := reply.ReadString('\n')
	testkit.Must(t, err)

	second := make(chan error, 1)
	go func() { second <- s.answers("/api/v1/report?year=2020", 200) }()
	f.send(20)
	s.await(func() error { return s.hasRead(f) })
	select {
	case err := <-second:
		t.Fatalf("a second report was made beside the first (%v)", err)
	case <-time.After(500 * time.Millisecond):
	}
	testkit.Must(t, first.Close())
	testkit.Must(t, <-second)
}
