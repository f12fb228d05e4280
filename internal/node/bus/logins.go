package bus

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"sync"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"availmon/internal/config"
	"availmon/internal/wire"
)

const allIndications = wire.SubjectPrefix + ">"

// logins are who may use the embedded server.
type logins struct {
	own       string // the daemon's token, which never leaves the process
	users     map[string]config.User
	anonymous bool // a client with no login is equipment
}

func newLogins(n config.NATS) *logins {
	l := &logins{own: rand.Text(), users: map[string]config.User{}, anonymous: n.AllowUnauthenticated}
	for _, user := range n.Users {
		l.users[user.User] = user
	}
	return l
}

// gate admits clients to one run of the server.
type gate struct {
	*logins
	server *server.Server
	mu     sync.Mutex // held while an account is set up
}

// Check gives a client its role, or refuses it.
func (g *gate) Check(client server.ClientAuthentication) bool {
	given := client.GetOpts()
	if sameSecret(given.Token, g.own) {
		return true
	}
	user, known := g.users[given.Username]
	admitted := sameSecret(given.Password, user.Password.Value()) && (known || g.anonymous && given.Username == "")
	if !admitted {
		return false
	}
	if user.Role == config.RoleEvents {
		client.RegisterUser(&server.User{Username: user.User, Permissions: &server.Permissions{
			Publish: &server.SubjectPermission{Deny: []string{">"}}, Subscribe: only("availmon.events.>"),
		}})
		return true
	}
	account, err := g.equipmentAccount(user.User)
	if err != nil {
		g.server.Errorf("cannot admit the user %q: %v", user.User, err)
		return false
	}
	client.RegisterUser(&server.User{Username: user.User, Account: account, Permissions: &server.Permissions{
		Publish: only(allIndications), Subscribe: only(nats.InboxPrefix + ">"),
	}})
	return true
}

// equipmentAccount returns a login's own account, from which only indications get out.
// Permissions would not do: a sender chooses the subject on which the server
// acknowledges, and could so reach the daemon's subjects and other senders' inboxes.
//
// The accounts are made after the start because the server gives JetStream to
// its global account only while there is no other.
func (g *gate) equipmentAccount(user string) (*server.Account, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	account, isNew := g.server.LookupOrRegisterAccount(fmt.Sprintf("equipment-%x", user))
	if !isNew {
		return account, nil
	}
	daemon := g.server.GlobalAccount()
	if err := daemon.AddServiceExport(allIndications, nil); err != nil {
		return nil, err
	}
	return account, account.AddServiceImport(daemon, allIndications, allIndications)
}

func only(subject string) *server.SubjectPermission {
	return &server.SubjectPermission{Allow: []string{subject}}
}

func sameSecret(given, want string) bool {
	givenSum := sha256.Sum256([]byte(given))
	wantSum := sha256.Sum256([]byte(want))
	return subtle.ConstantTimeCompare(givenSum[:], wantSum[:]) == 1
}
