# Helpers for the other scripts. Tools that the build installs live in $cache.

cache=${HEADWATER_CACHE:-$PWD/.cache}
export PATH="$cache/bin:$cache/venv/bin:$PATH"

say() { printf '== %s\n' "$*" >&2; }

die() {
	printf 'build.sh: %s\n' "$*" >&2
	exit 1
}

command -v go >/dev/null || die "Go 1.26 or later is missing; see https://go.dev/doc/install"
# With one set of flags, builds, tests and linters share what Go has compiled.
GOFLAGS="$(go env GOFLAGS) -trimpath"
export GOFLAGS

# once KEY COMMAND... runs COMMAND unless it has succeeded before under KEY.
once() {
	local stamp
	stamp=$cache/stamps/$(cksum <<<"$1" | tr ' ' -)
	shift
	[[ -e $stamp ]] && return
	mkdir -p "$cache/stamps"
	"$@" && touch "$stamp"
}

# side_by_side FUNCTION FUNCTION runs both at once, and fails if either does.
side_by_side() {
	local log first status=0
	log=$(mktemp)
	"$1" >"$log" 2>&1 &
	first=$!
	"$2" || status=1
	wait "$first" || status=1
	cat "$log"
	rm "$log"
	return "$status"
}

have_cgo() { [[ $(go env CGO_ENABLED) == 1 ]] && command -v "$(go env CC | cut -d ' ' -f 1)" >/dev/null; }

# need_go_tool PACKAGE@VERSION
need_go_tool() { once "$1" env -u GOOS -u GOARCH GOBIN="$cache/bin" go install "$1"; }

# need_python REQUIREMENTS_FILE installs into the project's own environment.
need_python() {
	once venv python3 -m venv "$cache/venv"
	once "$(cat "$1")" "$cache/venv/bin/pip" install --quiet --no-compile --disable-pip-version-check -r "$1"
}

# need_debian PACKAGE... installs system packages that are missing.
need_debian() {
	command -v dpkg-query >/dev/null || die "this step needs Debian's packages: $*"
	local package missing=() sudo=()
	for package in "$@"; do
		[[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
	done
	((${#missing[@]})) || return 0
	((EUID == 0)) || sudo=(sudo)
	say "installing ${missing[*]}"
	# Parts that are tested side by side take turns.
	mkdir -p "$cache"
	flock "$cache/apt.lock" "${sudo[@]}" apt-get update -qq
	flock "$cache/apt.lock" "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
}

# lint_go [ARG...] runs the pinned golangci-lint.
lint_go() {
	need_go_tool github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
	golangci-lint run "$@"
}
