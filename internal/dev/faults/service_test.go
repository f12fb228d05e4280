package faults

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"availmon/internal/dev/testkit"
	"availmon/store"
)

// supervise gives the daemon a socket as systemd does, and returns a function that waits for a text to be sent there.
func (s *site) supervise() (await func(text string) (message string)) {
	folder, err := os.MkdirTemp("", "notify") // a test's own has too long a name for a socket
	testkit.Must(s.t, err)
	s.t.Cleanup(func() { _ = os.RemoveAll(folder) })
	socket, err := net.ListenPacket("unixgram", filepath.Join(folder, "socket"))
	testkit.Must(s.t, err)
	s.t.Cleanup(func() { _ = socket.Close() })
	s.env = append(s.env, "NOTIFY_SOCKET="+socket.LocalAddr().String())
	return func(text string) string {
		s.t.Helper()
		testkit.Must(s.t, socket.SetReadDeadline(time.Now().Add(90*time.Second)))
		for buffer := make([]byte, 4096); ; {
			n, _, err := socket.ReadFrom(buffer)
			if err != nil {
				s.t.Fatalf("no %q: %v", text, err)
			}
			if message := string(buffer[:n]); strings.Contains(message, text) {
				return message
			}
		}
	}
}

func TestHealthyAsSoonAsSystemdIsTold(t *testing.T) {
	slow(t)
	s := newSite(t, "")
	await := s.supervise()
	for range 5 {
		s.launch()
		await("READY=1")
		testkit.Must(t, s.answers("/-/ready", 200))
		s.command("health").ok(t)
		s.stop()
		await("STOPPING=1")
	}

	// A store that takes long to open, here because a command has it.
	held, _, err := store.Open(s.store())
	testkit.Must(t, err)
	s.launch()
	await("EXTEND_TIMEOUT_USEC=")
	await("EXTEND_TIMEOUT_USEC=")
	testkit.Must(t, held.Close())
	await("READY=1")
}

func TestStartEndsThoughNATSIsDown(t *testing.T) {
	slow(t)
	server := newServer(t, installedNATS, t.TempDir(), "")
	s := newSite(t, server.external())
	await := s.supervise()
	s.launch()
	testkit.Must(t, contains(await("READY=1"), "STATUS=not ready", "cannot be reached"))
	server.start()
	await("STATUS=ready")
}

// The daemon has its environment and files; a command run by hand has neither.
func TestCommandsNeedOnlyTheSecretsThatTheyUse(t *testing.T) {
	slow(t)
	external := startServer(t, installedNATS, fmt.Sprintf("authorization {user: me, password: %q}", secret))
	for _, embedded := range []bool{true, false} {
		c := newCertificate(t)
		token := write(t, filepath.Join(t.TempDir(), "token"), "other-"+secret)
		web := write(t, filepath.Join(t.TempDir(), "web.yml"), fmt.Sprintf("tls_server_config: {cert_file: %q, key_file: %q}", c.cert, c.key))
		yaml := external.external("user: me", "password: {env: SECRET}")
		if embedded {
			yaml = fmt.Sprintf("nats: {listen: \"$NATS\", users: [{user: radio, password: {env: SECRET}}], server_tls: {cert_file: %q, key_file: %q}}\n", c.cert, c.key)
		}
		s := newSite(t, yaml+fmt.Sprintf(`http: {listen: "$HTTP", web_config_file: %q, write_token: {env: SECRET}, backup_token: {file: %q}}
alerts: {webhooks: [{url: {env: HOOK}, token: {env: SECRET}}, {url: "https://%s", tls: {cert_file: %q, key_file: %q}}]}
links: [{id: a}]`, web, token, testkit.FreeAddress(t), c.cert, c.key))
		s.env = []string{"SECRET=" + secret, "HOOK=http://" + testkit.FreeAddress(t)}
		await := s.supervise()
		s.launch()
		await("READY=1")
		testkit.Must(t, os.Remove(token))
		testkit.Must(t, os.Remove(c.key))
		exclude := []string{"exclude", "--link=a", "--from=2025-03-01", "--to=2025-03-02", "--reason=work"}
		read := func() {
			t.Helper()
			for _, args := range [][]string{{"report"}, {"status"}, {"records"}, {"backup", filepath.Join(t.TempDir(), "backup.db")}} {
				s.command(args...).ok(t)
			}
		}
		s.command("health").ok(t)
		s.command(exclude...).ok(t)
		read()
		s.end(syscall.SIGKILL)
		read()
		r := s.command(exclude...)
		if embedded {
			r.ok(t)
		} else {
			r.refused(t, "cannot log in to NATS", "SECRET is not set")
		}
		for _, verb := range []string{"check", "run"} {
			s.command(verb).refused(t, "http.write_token", "http.backup_token", "http.web_config_file", "webhooks[0].url", "webhooks[1].tls")
		}
		s.configure("http: {write_token: {evn: SECRET}}")
		s.command("report").refused(t, "http.write_token") // a mistake is still one
	}
}
