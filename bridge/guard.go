package bridge

import (
	"crypto/subtle"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/companion/protocol"
)

// guard decides who is let in.
type guard struct {
	token   string
	origins []string
}

// parseOrigins spells each origin as a browser sends it.
func parseOrigins(texts []string) ([]string, error) {
	defaultPorts := map[string]string{"http": ":80", "https": ":443"}
	var origins []string
	for _, text := range texts {
		u, err := url.Parse(text)
		if err != nil || defaultPorts[u.Scheme] == "" || u.Hostname() == "" || u.User != nil ||
			strings.ContainsFunc(u.Host, func(r rune) bool { return r == '*' || r > unicode.MaxASCII }) {
			return nil, fault.Inputf("--allow-origin: %q is not one site's origin in ASCII, such as https://example.org or http://localhost:8000", text)
		}
		origin := u.Scheme + "://" + strings.TrimSuffix(strings.ToLower(u.Host), defaultPorts[u.Scheme])
		if strings.Trim(u.Path, "/") != "" || u.RawQuery != "" || u.Fragment != "" {
			return nil, fault.Inputf("--allow-origin: %q names a page, and only a whole site can be admitted; use %s", text, origin)
		}
		origins = append(origins, origin)
	}
	return origins, nil
}

// admit checks the Host and Origin of every request, and lets a page that passes read the answer.
func (g *guard) admit(answer http.Header, r *http.Request) (status int, why string) {
	// A name that an attacker has pointed at 127.0.0.1 (DNS rebinding) shows here.
	// The port is free, because an SSH tunnel may change it.
	host := url.URL{Host: strings.ToLower(r.Host)}
	if !slices.Contains([]string{"127.0.0.1", "localhost", "::1"}, host.Hostname()) {
		return http.StatusForbidden, "the companion answers only as 127.0.0.1 or localhost; reach another machine's through an SSH tunnel"
	}
	// Browsers send an Origin with every handshake. Other programs need only the token.
	origins := r.Header.Values("Origin")
	if len(origins) == 0 {
		return http.StatusOK, ""
	}
	port := ""
	if host.Port() != "" {
		port = ":" + host.Port()
	}
	own := []string{"http://" + host.Host, "http://127.0.0.1" + port, "http://localhost" + port}
	if len(origins) > 1 || !slices.Contains(own, origins[0]) && !slices.Contains(g.origins, origins[0]) {
		return http.StatusForbidden, "the companion does not admit pages from this origin; start it with --allow-origin to admit one"
	}
	answer.Set("Access-Control-Allow-Origin", origins[0])
	return http.StatusOK, ""
}

// pair checks the token and the version that a client gives at /bridge.
func (g *guard) pair(r *http.Request) (status int, why string) {
	query := r.URL.Query()
	if subtle.ConstantTimeCompare([]byte(query.Get("token")), []byte(g.token)) != 1 {
		return http.StatusUnauthorized, "the pairing token is missing or wrong; use the whole address that `headwater serve` printed, which is new at each start"
	}
	if asked := query.Get("protocol"); asked != "" && asked != strconv.Itoa(protocol.Version) {
		return http.StatusBadRequest, fmt.Sprintf("the companion speaks protocol %d, not %.20q; update Headwater, or use the page that the companion serves", protocol.Version, asked)
	}
	return http.StatusOK, ""
}
