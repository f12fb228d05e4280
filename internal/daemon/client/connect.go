// Package client is how commands reach the store. They always speak the HTTP
// API: to the daemon if one runs, else to a node opened in their own process.
package client

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"availmon/internal/config"
	"availmon/internal/node"
	"availmon/internal/node/control"
	"availmon/internal/output/api"
	"availmon/store"
)

// lockPatience is how long a command waits for another that has the store, or for a daemon that is starting.
const lockPatience = 30 * time.Second

// Client calls the API.
type Client struct {
	base  *url.URL
	http  *http.Client
	token string
	close func() error
}

// Connect reaches the store of a config. Write says whether imports or records will be sent.
func Connect(ctx context.Context, cfg *config.Config, write bool, log *slog.Logger) (*Client, error) {
	began := time.Now()
	said := false
	for {
		if control.Running(ctx, cfg.DataDir) {
			return overSocket(cfg.DataDir), nil
		}
		n, err := open(ctx, cfg, write, log)
		if err == nil {
			return inProcess(n), nil
		}
		if !errors.Is(err, store.ErrLocked) || time.Since(began) > lockPatience || ctx.Err() != nil {
			return nil, err
		}
		if !said && time.Since(began) > 2*time.Second {
			said = true
			log.Warn("waiting for the store, which another process has open", "store", cfg.StorePath())
		}
	}
}

// open opens a node that has read all that it can of the stream.
func open(ctx context.Context, cfg *config.Config, write bool, log *slog.Logger) (*node.Node, error) {
	notOwner := node.CheckOwner(cfg)
	if !write && (!node.Unread(cfg) || notOwner != nil) {
		return readOnly(cfg, log)
	}
	if notOwner != nil {
		return nil, notOwner
	}
	n, err := node.Open(cfg, node.Write, log)
	if err != nil && !write && !errors.Is(err, store.ErrLocked) { // perhaps on a read-only file system
		return readOnly(cfg, log)
	} else if err != nil {
		return nil, err
	}
	if err = n.Start(); err == nil && n.Bus.Conn().IsConnected() {
		err = n.CatchUp(ctx)
	}
	switch {
	case err != nil && (write || ctx.Err() != nil):
		return nil, errors.Join(err, n.Close())
	case err != nil:
		log.Warn("what the daemon had not read from the stream shows as unknown", "err", err)
	}
	if !write { // so that other readers can share the store
		if err := n.Close(); err != nil {
			log.Warn("cannot save what was read from the stream", "err", err)
		}
		return node.Open(cfg, node.Read, log)
	}
	return n, nil
}

func readOnly(cfg *config.Config, log *slog.Logger) (*node.Node, error) {
	n, err := node.Open(cfg, node.Read, log)
	if err == nil && (node.Unread(cfg) || !cfg.NATS.Embedded()) {
		log.Warn("the daemon is not running; what it had not read from the stream shows as unknown")
	}
	return n, err
}

func over(dial func(context.Context) (net.Conn, error), closeNode func() error) *Client {
	transport := &http.Transport{DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) { return dial(ctx) }, DisableKeepAlives: true}
	return &Client{base: &url.URL{Scheme: "http", Host: "localhost"}, http: &http.Client{Transport: transport}, close: closeNode}
}

func overSocket(dataDir string) *Client {
	return over(func(ctx context.Context) (net.Conn, error) { return control.Dial(ctx, dataDir) }, nil)
}

func inProcess(n *node.Node) *Client {
	listener := &pipeListener{conns: make(chan net.Conn), closed: make(chan struct{})}
	server := &http.Server{Handler: api.New(n).Trusted(), ReadHeaderTimeout: time.Minute}
	go func() { _ = server.Serve(listener) }() // it ends only by Close
	return over(listener.dial, func() error { return errors.Join(server.Close(), n.Close()) })
}

// Remote returns a client of the daemon at a URL. A login comes from the URL or
// from AVAILMON_USER and AVAILMON_PASSWORD, and a token from AVAILMON_TOKEN.
func Remote(address string) (*Client, error) {
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	base, err := url.Parse(address)
	if err != nil || base.Host == "" || base.Scheme != "http" && base.Scheme != "https" {
		return nil, errors.New("the server's address is not a URL such as http://127.0.0.1:9827")
	}
	if user := os.Getenv("AVAILMON_USER"); user != "" && base.User == nil {
		base.User = url.UserPassword(user, os.Getenv("AVAILMON_PASSWORD"))
	}
	transport := http.DefaultTransport.(*http.Transport).Clone()
	transport.ResponseHeaderTimeout = 10 * time.Minute
	noRedirects := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse } // the token is for this server alone
	return &Client{base: base, http: &http.Client{Transport: transport, CheckRedirect: noRedirects}, token: os.Getenv("AVAILMON_TOKEN")}, nil
}

// Close releases the store, if this process has it.
func (c *Client) Close() error {
	c.http.CloseIdleConnections()
	if c.close == nil {
		return nil
	}
	return c.close()
}
