package node

import (
	"reflect"
	"time"

	"availmon/internal/config"
)

// reload is the outcome of the last attempt, and when the config in force was loaded.
type reload struct {
	ok     bool
	loaded time.Time
}

// Reload reads the config file again. A bad one is logged and changes nothing.
func (n *Node) Reload() error {
	old := n.Config()
	cfg, err := config.Load(old.File)
	if err != nil {
		n.reload.Store(&reload{false, n.reload.Load().loaded})
		n.Log.Error("the config has errors, so the old one stays", "err", err)
		return err
	}
	cfg.Simulated = old.Simulated
	if cfg.Simulated { // the demo's own file lacks what it took from the user's
		cfg.Log, cfg.HTTP = old.Log, old.HTTP
	}
	keepUntilRestart(n, "data_dir", &cfg.DataDir, old.DataDir)
	keepUntilRestart(n, "log.format", &cfg.Log.Format, old.Log.Format)
	keepUntilRestart(n, "nats", &cfg.NATS, old.NATS)
	keepUntilRestart(n, "http.max_reports", &cfg.HTTP.MaxReports, old.HTTP.MaxReports)
	// Who may do what depends on how the listener is set up, so these stay together.
	if h, was := &cfg.HTTP, old.HTTP; h.Listen != was.Listen || h.WebConfigFile != was.WebConfigFile || h.TLS != was.TLS {
		n.Log.Warn("a change of this key needs a restart", "key", "http.listen or http.web_config_file")
		h.Listen = was.Listen
		h.WebConfigFile = was.WebConfigFile
		h.TLS = was.TLS
		h.Authenticates = was.Authenticates
	}
	n.keepTerms(cfg)
	n.config.Store(cfg)
	n.Monitor.Configure(&cfg.Network)
	_ = n.Commit() // so that no crash has a message counted again under other terms; a failure shows in the health
	n.Alerts.Configure(cfg)
	n.reload.Store(&reload{true, time.Now()})
	n.LogWarnings()
	n.Log.Info("reloaded the config", "links_and_paths", len(cfg.Fleet))
	return nil
}

// keepUntilRestart puts back the old value of a key that a reload cannot change, with a warning.
func keepUntilRestart[T any](n *Node, key string, value *T, old T) {
	if !reflect.DeepEqual(*value, old) {
		n.Log.Warn("a change of this key needs a restart", "key", key)
		*value = old
	}
}

// LogWarnings logs what is doubtful in the config.
func (n *Node) LogWarnings() {
	for _, warning := range n.Config().Warnings {
		n.Log.Warn("the config is doubtful", "cause", warning)
	}
	if hidden := n.Monitor.Hidden(); len(hidden) > 0 {
		n.Log.Warn("the store has evidence under direction names or ids that the config now uses otherwise; it is kept, but not counted",
			"directions", len(hidden), "first", hidden[0])
	}
}
