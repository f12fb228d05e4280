package config

import (
	"cmp"
	"crypto/tls"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"availmon/internal/calendar"
	"availmon/internal/config/natsconn"
	"availmon/internal/files/yamlfile"
	"availmon/internal/wire"
)

// DefaultStream is the stream that holds every indication unless the config names another.
const DefaultStream = "AVAILMON"

// NATS says which server to use, and which part of which stream to read.
type NATS struct {
	natsconn.Options `yaml:",inline"` // an external server

	// The embedded server.
	Listen               string            `yaml:"listen"`
	Users                []User            `yaml:"users"`
	AllowUnauthenticated bool              `yaml:"allow_unauthenticated"`
	ServerTLS            ServerTLS         `yaml:"server_tls"`
	SyncInterval         calendar.Duration `yaml:"sync_interval"`
	SyncAlways           bool              `yaml:"sync_always"`

	Stream   string   `yaml:"stream"`
	Subjects []string `yaml:"subjects"` // this daemon's shard; empty for all
	// Zero leaves these to their defaults.
	MaxAge   calendar.Duration `yaml:"max_age"`
	MaxBytes Size              `yaml:"max_bytes"`
	Replicas int               `yaml:"replicas"`
}

// The roles of the embedded server's users.
const (
	RoleEquipment = "equipment" // may publish indications
	RoleEvents    = "events"    // may subscribe to events
)

// User may log in to the embedded server.
type User struct {
	User     string          `yaml:"user"`
	Password yamlfile.Secret `yaml:"password"`
	Role     string          `yaml:"role"`
}

// ServerTLS is the embedded server's certificate.
type ServerTLS struct {
	CertFile string `yaml:"cert_file"`
	KeyFile  string `yaml:"key_file"`
}

// Embedded reports whether the daemon runs its own server.
func (n *NATS) Embedded() bool { return n.URL == "" }

func defaultNATS() NATS { return NATS{Stream: DefaultStream} }

var streamName = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)

// subjectForm is tokens without white space, of which only the last may be ">".
var subjectForm = regexp.MustCompile(`^(?:(?:[^\s.>]|[^\s.]{2,})\.)*[^\s.]+$`)

func (n *NATS) check(file *yamlfile.File, at yamlfile.Path) {
	if n.Embedded() {
		n.checkEmbedded(file, at)
	} else {
		n.Check(file, at)
		if n.Listen != "" || len(n.Users) > 0 || n.AllowUnauthenticated || n.ServerTLS != (ServerTLS{}) || n.SyncInterval != 0 || n.SyncAlways {
			file.Errorf(at.At("url"), "names an external server, so listen, users, allow_unauthenticated, server_tls, sync_interval and sync_always do not apply")
		}
	}
	if !streamName.MatchString(n.Stream) {
		file.Errorf(at.At("stream"), "%q is not a name of letters, digits, - and _", n.Stream)
	}
	for i, subject := range n.Subjects {
		if !strings.HasPrefix(subject, wire.SubjectPrefix) || !subjectForm.MatchString(subject) {
			file.Errorf(at.At("subjects", i), "%q is not a subject such as %snorth.>", subject, wire.SubjectPrefix)
		}
	}
	if n.Replicas < 0 || n.Replicas > 5 || n.Replicas > 1 && n.Embedded() {
		file.Errorf(at.At("replicas"), "must be from 1 to 5, and more than 1 needs an external cluster")
	}
	if n.MaxAge != 0 && n.MaxAge.Seconds() < 1 {
		file.Errorf(at.At("max_age"), "must be 1s or more")
	}
}

func (n *NATS) checkEmbedded(file *yamlfile.File, at yamlfile.Path) {
	if n.Options != (natsconn.Options{}) {
		file.Errorf(at, "user, password, token, creds_file, tls and domain are for an external server, but url is missing; the embedded server takes users and server_tls")
	}
	n.Listen = cmp.Or(n.Listen, "127.0.0.1:4222")
	if checkListen(file, at.At("listen"), n.Listen) && !Loopback(n.Listen) && len(n.Users) == 0 && !n.AllowUnauthenticated {
		file.Errorf(at.At("listen"), "%s is open to other machines: set users, or allow_unauthenticated: true", n.Listen)
	}
	seen := map[string]bool{}
	for i := range n.Users {
		user := &n.Users[i]
		where := at.At("users", i)
		if user.User == "" || !user.Password.Given() || seen[user.User] {
			file.Errorf(where, "needs a user of its own and a password")
		}
		seen[user.User] = true
		user.Role = cmp.Or(user.Role, RoleEquipment)
		if user.Role != RoleEquipment && user.Role != RoleEvents {
			file.Errorf(where.At("role"), "%q is not %s or %s", user.Role, RoleEquipment, RoleEvents)
		}
	}
	if t := &n.ServerTLS; *t != (ServerTLS{}) {
		t.CertFile = file.Resolve(t.CertFile)
		t.KeyFile = file.Resolve(t.KeyFile)
		if _, err := tls.LoadX509KeyPair(t.CertFile, t.KeyFile); err != nil {
			file.Errorf(at.At("server_tls"), "needs a cert_file and its key_file: %w", err)
		}
	}
}

// Size is a number of bytes, written with a unit such as 512MB or 2GiB.
type Size int64

var sizeForm = regexp.MustCompile(`(?i)^(\d{1,15}(?:\.\d+)?) *(?:([kmgt])(i?))?b?$`)

// UnmarshalText reads a size.
func (s *Size) UnmarshalText(text []byte) error {
	parts := sizeForm.FindStringSubmatch(string(text))
	if parts == nil {
		return fmt.Errorf("%q is not a size such as 512MB or 2GiB", text)
	}
	size, _ := strconv.ParseFloat(parts[1], 64)
	base := 1000.0
	if parts[3] != "" {
		base = 1024
	}
	if parts[2] != "" {
		for range strings.Index("kmgt", strings.ToLower(parts[2])) + 1 {
			size *= base
		}
	}
	if size < 1000 || size > 1e15 {
		return fmt.Errorf("%q is not between 1kB and 1000TB", text)
	}
	*s = Size(size)
	return nil
}
