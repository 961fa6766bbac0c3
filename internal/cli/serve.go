package cli

import (
	"cmp"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"runtime"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/server"
	"github.com/spf13/cobra"
)

type serveOptions struct {
	listen, token, config string
	noBrowser             bool
}

func serveCommand(jobs []job.Job) *cobra.Command {
	var o serveOptions
	cmd := &cobra.Command{
		Use: "serve", Short: "Open the browser workbench and the HTTP API", Args: cobra.NoArgs,
		Long: "Open the browser workbench and the HTTP API, which run the same jobs as the command\n" +
			"line. /openapi.json describes the API. Ctrl-C stops the server.",
		Example: "  hgkit serve --listen 127.0.0.1:8080 --no-browser",
		RunE:    func(cmd *cobra.Command, _ []string) error { return o.serve(cmd, jobs) },
	}
	cmd.Flags().StringVar(&o.listen, "listen", "127.0.0.1:8080", "the `ADDRESS`; any but a loopback one needs a token")
	cmd.Flags().StringVar(&o.token, "token", "", "a secret `TEXT` that every request must carry (else HGKIT_TOKEN)")
	cmd.Flags().BoolVar(&o.noBrowser, "no-browser", false, "do not open a browser")
	cmd.Flags().StringVar(&o.config, "config", "", "read flags from the table [serve] of a TOML `FILE`")
	return cmd
}

func (o *serveOptions) serve(cmd *cobra.Command, jobs []job.Job) error {
	if err := configureFlags(cmd, o.config); err != nil {
		return err
	}
	token := cmp.Or(o.token, os.Getenv("HGKIT_TOKEN"))
	listener, err := server.Listen(cmd.Context(), o.listen, token)
	if err != nil {
		return err
	}
	address := url.URL{Scheme: "http", Host: listener.Addr().String(), Path: "/"}
	if tcp, ok := listener.Addr().(*net.TCPAddr); ok && tcp.IP.IsUnspecified() {
		address.Host = fmt.Sprint("localhost:", tcp.Port)
	}
	if _, err := fmt.Fprintf(cmd.OutOrStdout(), "The workbench is at %s (Ctrl-C stops it)\n", &address); err != nil {
		return err
	}
	// A token on a browser's command line could be read by other users.
	if !o.noBrowser && token == "" {
		openBrowser(address.String())
	}
	return server.Serve(cmd.Context(), listener, server.Config{Jobs: jobs, Limits: server.DefaultLimits(), Token: token})
}

// openBrowser tries the system's opener. If that fails, the address is on the
// terminal for the user to open.
func openBrowser(address string) {
	opener := exec.Command("xdg-open", address)
	switch runtime.GOOS {
	case "darwin":
		opener = exec.Command("open", address)
	case "windows":
		opener = exec.Command("rundll32", "url.dll,FileProtocolHandler", address)
	}
	go func() { _ = opener.Run() }()
}
