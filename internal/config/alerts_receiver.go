package config

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"availmon/internal/calendar"
	"availmon/internal/config/natsconn"
	"availmon/internal/files/yamlfile"
)

// Receiver is an Alertmanager or a webhook: in YAML a URL, or a mapping.
type Receiver struct {
	// URL is a secret because many webhooks keep their key in its path.
	URL      yamlfile.Secret   `yaml:"url"`
	Name     string            `yaml:"name"` // for logs and metrics; by default the URL's host
	User     string            `yaml:"user"`
	Password yamlfile.Secret   `yaml:"password"`
	Token    yamlfile.Secret   `yaml:"token"`
	TLS      natsconn.TLS      `yaml:"tls"`
	Timeout  calendar.Duration `yaml:"timeout"`
}

// UnmarshalText takes a bare URL.
func (r *Receiver) UnmarshalText(text []byte) error {
	*r = Receiver{URL: yamlfile.NewSecret(string(text))}
	return nil
}

// TLSConfig reads the receiver's PEM files.
func (r *Receiver) TLSConfig() (*tls.Config, error) {
	settings := &tls.Config{MinVersion: tls.VersionTLS12}
	if r.TLS.CAFile != "" {
		pem, err := os.ReadFile(r.TLS.CAFile)
		if err != nil {
			return nil, err
		}
		settings.RootCAs = x509.NewCertPool()
		if !settings.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("%s holds no PEM certificate", r.TLS.CAFile)
		}
	}
	if (r.TLS.CertFile == "") != (r.TLS.KeyFile == "") {
		return nil, errors.New("cert_file and key_file go together")
	}
	if r.TLS.CertFile != "" {
		pair, err := tls.LoadX509KeyPair(r.TLS.CertFile, r.TLS.KeyFile)
		if err != nil {
			return nil, err
		}
		settings.Certificates = []tls.Certificate{pair}
	}
	return settings, nil
}

// parseHTTPURL repeats nothing of the URL in its error: in a malformed one, any part may be the password.
func parseHTTPURL(text string) (*url.URL, error) {
	address, err := url.Parse(text)
	if err == nil && address.Port() != "" {
		_, err = strconv.ParseUint(address.Port(), 10, 16)
	}
	if err != nil || address.Hostname() == "" || address.Scheme != "http" && address.Scheme != "https" {
		return nil, errors.New("is not a URL such as http://host:9093 (or https); in a password, percent-encode any of / ? # %")
	}
	return address, nil
}

func checkReceivers(file *yamlfile.File, at yamlfile.Path, receivers []Receiver) {
	for i := range receivers {
		r := &receivers[i]
		at := at.At(i)
		address, err := parseHTTPURL(r.URL.Value())
		if err != nil {
			file.Errorf(at.At("url"), "%w", err)
			continue
		}
		r.checkLogin(file, at, address)
		taken := func(other Receiver) bool { return other.Name == r.Name }
		switch {
		case slices.ContainsFunc(receivers[:i], func(other Receiver) bool { return other.URL == r.URL }):
			file.Errorf(at.At("url"), "is given twice")
		case r.Name == "":
			r.Name = address.Host
			for n := 2; slices.ContainsFunc(receivers[:i], taken); n++ {
				r.Name = address.Host + "#" + strconv.Itoa(n)
			}
		case slices.ContainsFunc(receivers[:i], taken):
			file.Errorf(at.At("name"), "%q is given twice", r.Name)
		}
	}
}

func (r *Receiver) checkLogin(file *yamlfile.File, at yamlfile.Path, address *url.URL) {
	switch token := r.Token.Value(); {
	case r.Password.Value() != "" && r.User == "":
		file.Errorf(at.At("password"), "needs a user")
	case r.User != "" && address.User != nil:
		file.Errorf(at.At("user"), "cannot go together with a user in the URL")
	case token != "" && (r.User != "" || address.User != nil):
		file.Errorf(at.At("token"), "cannot go together with a user")
	case strings.ContainsFunc(token, unicode.IsControl):
		file.Errorf(at.At("token"), "holds a line break or another control character")
	}
	for _, name := range []*string{&r.TLS.CAFile, &r.TLS.CertFile, &r.TLS.KeyFile} {
		*name = file.Resolve(*name)
	}
	if r.TLS != (natsconn.TLS{}) && address.Scheme != "https" {
		file.Errorf(at.At("tls"), "needs an https URL")
	} else if _, err := r.TLSConfig(); err != nil {
		file.Errorf(at.At("tls"), "%w", err)
	}
}
