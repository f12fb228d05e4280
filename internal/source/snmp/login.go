package snmp

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/gosnmp/gosnmp"

	"availmon/internal/files/yamlfile"
)

// login is a community for SNMP v1 or v2c, or a user for v3.
type login struct {
	Community yamlfile.Secret `yaml:"community"`
	Version   string          `yaml:"version"` // of the protocol that takes the community
	V3        *user           `yaml:"v3"`
}

// user is an SNMPv3 user. The passwords that are given set the security level.
type user struct {
	User         string          `yaml:"user"`
	AuthProtocol string          `yaml:"auth_protocol"`
	AuthPassword yamlfile.Secret `yaml:"auth_password"`
	PrivProtocol string          `yaml:"priv_protocol"`
	PrivPassword yamlfile.Secret `yaml:"priv_password"`
	Context      string          `yaml:"context"`
}

var (
	authProtocols = map[string]gosnmp.SnmpV3AuthProtocol{
		"md5": gosnmp.MD5, "sha": gosnmp.SHA, "sha224": gosnmp.SHA224,
		"sha256": gosnmp.SHA256, "sha384": gosnmp.SHA384, "sha512": gosnmp.SHA512,
	}
	privProtocols = map[string]gosnmp.SnmpV3PrivProtocol{
		"des": gosnmp.DES, "aes": gosnmp.AES, "aes192": gosnmp.AES192,
		"aes256": gosnmp.AES256, "aes192c": gosnmp.AES192C, "aes256c": gosnmp.AES256C,
	}
	// protocolSpelling accepts the spellings of net-snmp and of vendors' manuals.
	protocolSpelling = strings.NewReplacer("sha-1", "sha", "sha1", "sha", "aes-128", "aes", "aes128", "aes", "-", "")
)

// maxCommunity is the longest community that gosnmp encodes correctly.
const maxCommunity = 127

func (l *login) check(file *yamlfile.File, at yamlfile.Path) {
	l.Version = strings.TrimPrefix(keyword(l.Version), "v")
	if !slices.Contains([]string{"", "1", "2", "2c"}, l.Version) {
		file.Errorf(at.At("version"), "must be 1 or 2c; for version 3, give v3")
	}
	if len(l.Community.Value()) > maxCommunity {
		file.Errorf(at.At("community"), "is longer than %d bytes", maxCommunity)
	}
	if l.V3 == nil {
		return
	}
	if l.Community.Value() != "" {
		file.Errorf(at.At("community"), "cannot go together with v3")
	}
	if l.Version != "" {
		file.Errorf(at.At("version"), "cannot go together with v3")
	}
	u := l.V3
	at = at.At("v3")
	if u.User == "" || len(u.User) > 32 {
		file.Errorf(at.At("user"), "must be 1 to 32 bytes long")
	}
	checkProtocol(file, at, "auth", &u.AuthProtocol, u.AuthPassword, authProtocols)
	checkProtocol(file, at, "priv", &u.PrivProtocol, u.PrivPassword, privProtocols)
	if u.PrivPassword.Value() != "" && u.AuthPassword.Value() == "" {
		file.Errorf(at.At("auth_password"), "is needed: SNMPv3 has no privacy without authentication")
	}
}

// or takes the defaults' community or user, unless l has one.
func (l login) or(defaults login) login {
	if !l.given() {
		l.Community, l.V3 = defaults.Community, defaults.V3
	}
	l.Version = cmp.Or(l.Version, defaults.Version)
	return l
}

func (l login) given() bool { return l.Community != yamlfile.Secret{} || l.V3 != nil }

func checkProtocol[P any](file *yamlfile.File, at yamlfile.Path, kind string, name *string, password yamlfile.Secret, known map[string]P) {
	if *name == "" && password.Value() == "" {
		return
	}
	*name = protocolSpelling.Replace(keyword(*name))
	if _, ok := known[*name]; !ok {
		file.Errorf(at.At(kind+"_protocol"), "must be one of %s", choices(known))
	}
	if len(password.Value()) < 8 { // RFC 3414, 11.2
		file.Errorf(at.At(kind+"_password"), "must be at least 8 characters long")
	}
}

func keyword(text string) string { return strings.ToLower(strings.TrimSpace(text)) }

func choices[V any](known map[string]V) string {
	return strings.Join(slices.Sorted(maps.Keys(known)), ", ")
}

func (l login) apply(client *gosnmp.GoSNMP) {
	u := l.V3
	if u == nil {
		client.Version = gosnmp.Version2c
		client.Community = l.Community.Value()
		if l.Version == "1" {
			client.Version = gosnmp.Version1
		}
		return
	}
	client.Version = gosnmp.Version3
	client.SecurityModel = gosnmp.UserSecurityModel
	client.ContextName = u.Context
	client.SecurityParameters = &gosnmp.UsmSecurityParameters{
		UserName:                 u.User,
		AuthenticationProtocol:   cmp.Or(authProtocols[u.AuthProtocol], gosnmp.NoAuth),
		AuthenticationPassphrase: u.AuthPassword.Value(),
		PrivacyProtocol:          cmp.Or(privProtocols[u.PrivProtocol], gosnmp.NoPriv),
		PrivacyPassphrase:        u.PrivPassword.Value(),
	}
	switch {
	case u.PrivProtocol != "":
		client.MsgFlags = gosnmp.AuthPriv
	case u.AuthProtocol != "":
		client.MsgFlags = gosnmp.AuthNoPriv
	}
}
