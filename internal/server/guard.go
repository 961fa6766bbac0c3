package server

import (
	"crypto/sha256"
	"crypto/subtle"
	"net"
	"net/http"
	"net/url"
	"strings"
)

const (
	pagePolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
		"base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
	// A report carries its own styles, and nothing else.
	reportPolicy = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'; sandbox"
	tokenCookie  = "hgkit-token"
)

func isLoopback(host string) bool {
	ip := net.ParseIP(host)
	return strings.EqualFold(host, "localhost") || (ip != nil && ip.IsLoopback())
}

// guard sets the security headers, and turns away what another site's page
// could make a browser send.
func (s *server) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", pagePolicy)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")
		switch {
		case s.Token == "" && !isLoopback((&url.URL{Host: r.Host}).Hostname()):
			refuse(w, &refusal{http.StatusForbidden, "this server answers only to localhost and loopback addresses"})
		case crossOrigin(r):
			refuse(w, &refusal{http.StatusForbidden, "requests from the pages of other sites are refused"})
		case s.Token == "":
			next.ServeHTTP(w, r)
		case !s.authorized(r):
			header.Set("WWW-Authenticate", "Bearer")
			refuse(w, &refusal{http.StatusUnauthorized, "this server needs its token: add ?token=... to the address, or send Authorization: Bearer ..."})
		case r.URL.Path == "/" && r.URL.Query().Has("token"):
			// The cookie takes over, so that no shared link holds the token.
			http.SetCookie(w, &http.Cookie{Name: tokenCookie, Value: url.QueryEscape(s.Token), Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode})
			http.Redirect(w, r, "/", http.StatusSeeOther)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// crossOrigin reports whether another site's page caused the request. A link
// that the user follows does not count.
func crossOrigin(r *http.Request) bool {
	if origin := r.Header.Get("Origin"); origin != "" {
		from, err := url.Parse(origin)
		return err != nil || !strings.EqualFold(from.Host, r.Host)
	}
	site := r.Header.Get("Sec-Fetch-Site")
	followed := r.Method == http.MethodGet && r.Header.Get("Sec-Fetch-Dest") == "document"
	return (site == "cross-site" || site == "same-site") && !followed
}

func (s *server) authorized(r *http.Request) bool {
	offered := []string{r.URL.Query().Get("token"), strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")}
	if cookie, err := r.Cookie(tokenCookie); err == nil {
		value, _ := url.QueryUnescape(cookie.Value) // a faulty one matches nothing
		offered = append(offered, value)
	}
	want, matches := sha256.Sum256([]byte(s.Token)), 0
	for _, token := range offered {
		got := sha256.Sum256([]byte(token))
		matches += subtle.ConstantTimeCompare(got[:], want[:])
	}
	return matches > 0
}
