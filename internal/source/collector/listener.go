package collector

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/prometheus/exporter-toolkit/web"

	"availmon/internal/config"
	"availmon/internal/files/yamlfile"
)

// listener says where the collector serves its metrics, if anywhere. The keys mean what they do for the daemon.
type listener struct {
	Listen               string `yaml:"listen"`
	WebConfigFile        string `yaml:"web_config_file"`
	AllowUnauthenticated bool   `yaml:"allow_unauthenticated"`
}

func (l *listener) check(file *yamlfile.File, at yamlfile.Path) {
	if *l == (listener{}) {
		return
	}
	l.WebConfigFile = file.Resolve(l.WebConfigFile)
	rules := config.HTTP{Listen: l.Listen, WebConfigFile: l.WebConfigFile, AllowUnauthenticated: l.AllowUnauthenticated}
	_, port, _ := net.SplitHostPort(l.Listen)
	switch _, err := strconv.ParseUint(port, 10, 16); {
	case err != nil:
		file.Errorf(at.At("listen"), "must be a host and port, such as 127.0.0.1:9828")
	case l.WebConfigFile != "" && (web.Validate(l.WebConfigFile) != nil || rules.ReadWebConfig() != nil):
		// The library's own words may repeat a secret.
		file.Errorf(at.At("web_config_file"), "%s cannot be read as the web config of a Prometheus exporter; promtool check web-config says why", l.WebConfigFile)
	case rules.Exposed():
		file.Errorf(at.At("listen"), "%s is open to other machines: set basic_auth_users in a web_config_file, or allow_unauthenticated: true", l.Listen)
	}
}

// serve returns once it listens.
func (l *listener) serve(registry *prometheus.Registry, log *slog.Logger) (stop func(), err error) {
	if l.Listen == "" {
		return func() {}, nil
	}
	socket, err := net.Listen("tcp", l.Listen)
	if err != nil {
		return nil, fmt.Errorf("http.listen: %w", err)
	}
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	routes.HandleFunc("GET /-/healthy", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "healthy") })
	server := &http.Server{Handler: routes, ReadHeaderTimeout: 10 * time.Second}
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		defer socket.Close()
		if err := web.Serve(socket, server, &web.FlagConfig{WebConfigFile: &l.WebConfigFile}, slog.New(slog.DiscardHandler)); !errors.Is(err, http.ErrServerClosed) {
			log.Error("cannot serve metrics; collecting goes on", "error", err)
		}
	}()
	log.Info("serving metrics", "address", socket.Addr().String())
	return func() {
		_ = server.Close() // a scrape that is cut short is repeated
		<-ended
	}, nil
}
