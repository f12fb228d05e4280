// Package natsconn connects to a NATS server the way a long-running process
// needs to: it never gives up, says why it cannot connect, and shows no password.
package natsconn

import (
	"cmp"
	"errors"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/nats-io/nats.go"

	"availmon/internal/files/yamlfile"
)

// Options say where a server is and how to log in to it.
type Options struct {
	// URL may list several servers, with commas between them. Empty means nats.DefaultURL.
	URL       string          `yaml:"url"`
	User      string          `yaml:"user"`
	Password  yamlfile.Secret `yaml:"password"`
	Token     yamlfile.Secret `yaml:"token"`
	CredsFile string          `yaml:"creds_file"`
	TLS       TLS             `yaml:"tls"`
	// Domain is the JetStream domain that holds the stream, where that is not the server's own, as behind a leaf node.
	Domain string `yaml:"domain"`
}

// TLS names PEM files. Setting any of them makes TLS a requirement.
type TLS struct {
	CAFile   string `yaml:"ca_file"`
	CertFile string `yaml:"cert_file"`
	KeyFile  string `yaml:"key_file"`
}

// Check records what is wrong with options that stand at the given path of a
// file, and resolves their file names.
func (o *Options) Check(file *yamlfile.File, at yamlfile.Path) {
	for _, name := range []*string{&o.CredsFile, &o.TLS.CAFile, &o.TLS.CertFile, &o.TLS.KeyFile} {
		*name = file.Resolve(*name)
	}
	if _, err := o.servers(); err != nil {
		file.Errorf(at.At("url"), "%w", err)
	}
	if strings.ContainsAny(o.Domain, ".*>") || strings.ContainsFunc(o.Domain, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }) {
		file.Errorf(at.At("domain"), "%q is not a JetStream domain, which has no white space and none of . * >", o.Domain)
	}
	switch {
	case o.Password.Given() && o.User == "":
		file.Errorf(at.At("password"), "needs a user")
	case o.Token.Given() && (o.User != "" || o.CredsFile != ""):
		file.Errorf(at.At("token"), "cannot go together with user or creds_file")
	}
	try := func(at yamlfile.Path, option nats.Option) {
		if err := option(new(nats.Options)); err != nil {
			file.Errorf(at, "%w", err)
		}
	}
	if o.CredsFile != "" {
		try(at.At("creds_file"), nats.UserCredentials(o.CredsFile))
	}
	if o.TLS.CAFile != "" {
		try(at.At("tls", "ca_file"), nats.RootCAs(o.TLS.CAFile))
	}
	if (o.TLS.CertFile == "") != (o.TLS.KeyFile == "") {
		file.Errorf(at.At("tls"), "cert_file and key_file go together")
	} else if o.TLS.CertFile != "" {
		try(at.At("tls", "cert_file"), nats.ClientCert(o.TLS.CertFile, o.TLS.KeyFile))
	}
}

// Address returns the URL without credentials.
func (o Options) Address() string {
	servers, err := o.servers()
	if err != nil {
		return "(invalid URL)"
	}
	addresses := make([]string, len(servers))
	for i, server := range servers {
		addresses[i] = server.Scheme + "://" + server.Host + server.Path
	}
	return strings.Join(addresses, ",")
}

// errURL repeats nothing of the URL: in a malformed one, any part may be the password.
var errURL = errors.New("is not a NATS URL such as nats://host:4222 (or tls, ws, wss); in a password, percent-encode any of , / ? # %")

func (o Options) servers() ([]*url.URL, error) {
	var servers []*url.URL
	for text := range strings.SplitSeq(cmp.Or(o.URL, nats.DefaultURL), ",") {
		text = strings.TrimSpace(text)
		if !strings.Contains(text, "://") {
			if len(servers) > 0 && servers[len(servers)-1].User == nil && strings.Contains(text, "@") {
				return nil, errURL // the comma was inside a password
			}
			text = "nats://" + text
		}
		server, err := url.Parse(text)
		if err != nil || server.Hostname() == "" || !slices.Contains([]string{"nats", "tls", "ws", "wss"}, server.Scheme) ||
			strings.Contains(server.Path+server.RawQuery+server.Fragment, "@") {
			return nil, errURL
		}
		if _, err := strconv.ParseUint(cmp.Or(server.Port(), "0"), 10, 16); err != nil {
			return nil, errURL
		}
		servers = append(servers, server)
	}
	return servers, nil
}
