package main

import (
	"context"
	"log/slog"
	"os"
	"os/signal"
	"strings"
	"sync"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/cluster"
	"github.com/mirrorscope/mirrorscope/internal/server"
	"github.com/mirrorscope/mirrorscope/internal/store"
)

type serveCommand struct {
	file, listen string
	logs         logFlags
	nats         natsFlags
}

func newServeCommand() *cobra.Command {
	var c serveCommand
	cmd := &cobra.Command{
		Use:   "serve --config FILE",
		Short: "Watch mirrors on a schedule, with pages, metrics and alerts",
		Long: `Run the watches of a configuration file on their schedules, and serve their
pages, the JSON API and Prometheus metrics.

SIGHUP reloads the file, and SIGTERM or Ctrl-C stops the daemon. --store,
--listen and --nats go before what the file says.`,
		Example: `  mirrorscope serve --config examples/demo.yaml
  mirrorscope serve --config /etc/mirrorscope/mirrorscope.yaml --log-format json`,
		Args: arguments(0, 0, "no arguments (--config names the file)"),
		RunE: c.execute,
	}
	cmd.Flags().StringVarP(&c.file, "config", "c", "", "the configuration's YAML `FILE`")
	cmd.Flags().StringVar(&c.listen, "listen", "", "listen on this `HOST:PORT`; port 0 takes a free one")
	c.logs.register(cmd)
	c.nats.register(cmd, "have workers crawl and compare, through the NATS server at this `URL`")
	return cmd
}

func (c *serveCommand) execute(cmd *cobra.Command, _ []string) error {
	if c.file == "" {
		return usagef("name the configuration with --config FILE")
	}
	// Unheard, the signal would end the process, so listen before anything slow.
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	defer signal.Stop(hangups)

	opts := server.Options{Load: c.load, Log: c.logs.logger(cmd)}
	var err error
	if opts.Config, err = c.load(); err != nil {
		return withExitCode(exitUsage, err)
	}
	if opts.Store, err = configuredStore(cmd, opts.Config); err != nil {
		return err
	}
	if opts.Config.NATS.URL != "" || c.nats.options.URL != "" {
		fleet, err := c.joinFleet(cmd.Context(), opts)
		if err != nil {
			return err
		}
		defer fleet.Close()
		opts.Fleet = fleet
	}
	daemon, err := server.New(cmd.Context(), opts)
	if err != nil {
		return err
	}
	return runDaemon(cmd.Context(), daemon, hangups)
}

func (c *serveCommand) load() (*config.Config, error) {
	loaded, err := config.Load(c.file)
	if err == nil && c.listen != "" {
		// So that one file serves on loopback, and in a container.
		if err = loaded.Server.ListenOn(c.listen); err != nil && loaded.Server.Token == "" {
			loaded.Server.Token = config.Secret(strings.TrimSpace(os.Getenv("MIRRORSCOPE_TOKEN")))
			err = loaded.Server.ListenOn(c.listen)
		}
	}
	return loaded, err
}

func (c *serveCommand) joinFleet(ctx context.Context, opts server.Options) (*cluster.Coordinator, error) {
	connection, err := c.nats.resolve(configuredNATS(opts.Config.NATS))
	if err != nil {
		return nil, err
	}
	connection.Log = opts.Log
	return cluster.NewCoordinator(ctx, connection)
}

func configuredNATS(n config.NATS) cluster.Options {
	return cluster.Options{
		URL: string(n.URL), Token: string(n.Token), User: string(n.User), Password: string(n.Password),
		CredsFile: n.CredsFile, CAFile: n.CAFile, CertFile: n.CertFile, KeyFile: n.KeyFile,
	}
}

// configuredStore puts the file's store after --store, but before the environment's.
func configuredStore(cmd *cobra.Command, c *config.Config) (*store.Store, error) {
	if c.Store == "" || cmd.Flag("store").Changed {
		return openStore(cmd)
	}
	return store.New(c.Store), nil
}

func runDaemon(ctx context.Context, daemon *server.Server, hangups <-chan os.Signal) error {
	var listening sync.WaitGroup
	defer listening.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	listening.Go(func() {
		for ctx.Err() == nil {
			select {
			case <-hangups:
				_ = daemon.Reload(ctx) // the daemon logs and shows a failure
			case <-ctx.Done():
			}
		}
	})
	return daemon.Run(ctx)
}

// logFlags are those of the commands that run until they are stopped.
type logFlags struct {
	level, format string
}

func (l *logFlags) register(cmd *cobra.Command) {
	l.level, l.format = "info", "text"
	levels, formats := []string{"debug", "info", "warn", "error"}, []string{"text", "json"}
	cmd.Flags().Var(oneOf(&l.level, levels...), "log-level", "log from this `LEVEL` up: "+joinNames(levels, ", "))
	cmd.Flags().Var(oneOf(&l.format, formats...), "log-format", "the log's `FORMAT`: text or json")
	completeFlag(cmd, "log-level", levels...)
	completeFlag(cmd, "log-format", formats...)
}

func (l *logFlags) logger(cmd *cobra.Command) *slog.Logger {
	var level slog.Level
	_ = level.UnmarshalText([]byte(l.level)) // the flag takes only names that it knows
	options := &slog.HandlerOptions{Level: level}
	if l.format == "json" {
		return slog.New(slog.NewJSONHandler(cmd.ErrOrStderr(), options))
	}
	return slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), options))
}
