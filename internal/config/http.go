package config

import (
	"cmp"
	"errors"
	"io/fs"
	"net"
	"net/netip"
	"os"
	"regexp"
	"strconv"
	"strings"

	"github.com/prometheus/exporter-toolkit/web"
	"go.yaml.in/yaml/v3"

	"availmon/internal/files/yamlfile"
)

// HTTP says where the daemon serves, and to whom.
type HTTP struct {
	Listen string `yaml:"listen"`
	// WebConfigFile sets TLS and basic auth, in the format of Prometheus exporters.
	WebConfigFile        string          `yaml:"web_config_file"`
	WriteToken           yamlfile.Secret `yaml:"write_token"`
	BackupToken          yamlfile.Secret `yaml:"backup_token"`
	AllowUnauthenticated bool            `yaml:"allow_unauthenticated"`
	AllowedHosts         []string        `yaml:"allowed_hosts"`
	MaxReports           int             `yaml:"max_reports"`

	// What WebConfigFile turns on.
	TLS, Authenticates bool `yaml:"-"`
}

func defaultHTTP() HTTP { return HTTP{Listen: "127.0.0.1:9827", MaxReports: 2} }

// quotedValue is how the YAML library repeats a value in an error. In a web config it may be a secret.
var quotedValue = regexp.MustCompile("(?s) `.*?`")

func (h *HTTP) check(file *yamlfile.File, at yamlfile.Path) {
	valid := checkListen(file, at.At("listen"), h.Listen)
	if h.MaxReports < 1 {
		file.Errorf(at.At("max_reports"), "must be 1 or more")
	}
	if h.WriteToken.Value() != "" && h.WriteToken == h.BackupToken {
		file.Errorf(at.At("backup_token"), "is the same as write_token")
	}
	h.WebConfigFile = file.Resolve(h.WebConfigFile)
	if h.WebConfigFile != "" {
		if err := cmp.Or(web.Validate(h.WebConfigFile), h.ReadWebConfig()); err != nil {
			if !errors.As(err, new(*fs.PathError)) {
				err = errors.New(quotedValue.ReplaceAllString(err.Error(), ""))
			}
			file.Errorf(at.At("web_config_file"), "%w", err)
			return
		}
	}
	if valid && h.Exposed() {
		file.Errorf(at.At("listen"), "%s is open to other machines: set basic_auth_users in a web_config_file, or allow_unauthenticated: true", h.Listen)
	}
}

// Exposed reports whether other machines could read without a login, though the config does not allow that.
func (h *HTTP) Exposed() bool {
	return !Loopback(h.Listen) && !h.Authenticates && !h.AllowUnauthenticated
}

// ReadWebConfig sets TLS and Authenticates from the file as it is now.
func (h *HTTP) ReadWebConfig() error {
	if h.WebConfigFile == "" {
		return nil
	}
	text, err := os.ReadFile(h.WebConfigFile)
	if err != nil {
		return err
	}
	var parsed struct {
		TLS struct {
			Cert       string `yaml:"cert"`
			CertFile   string `yaml:"cert_file"`
			ClientAuth string `yaml:"client_auth_type"`
		} `yaml:"tls_server_config"`
		Users map[string]any `yaml:"basic_auth_users"`
	}
	if err := yaml.Unmarshal(text, &parsed); err != nil {
		return err
	}
	h.TLS = parsed.TLS.CertFile != "" || parsed.TLS.Cert != ""
	h.Authenticates = len(parsed.Users) > 0 || h.TLS && parsed.TLS.ClientAuth == "RequireAndVerifyClientCert"
	return nil
}

func checkListen(file *yamlfile.File, at yamlfile.Path, address string) bool {
	_, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		file.Errorf(at, "%q is not an address such as 127.0.0.1:9827", address)
	}
	return err == nil
}

// Loopback reports whether only this machine can reach a host:port.
func Loopback(address string) bool {
	host, _, _ := net.SplitHostPort(address)
	ip, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && ip.IsLoopback()
}
