#!/usr/bin/env bash
# Builds, runs, tests and measures Headwater. Each part of the project keeps its
# steps in scripts/PART.sh, as functions named PART_STEP.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")"

usage() {
	cat <<EOF
usage: ./build.sh                 build bin/headwater
       ./build.sh run [ARG...]    build, then run headwater (without ARG: an example, then the page)
       ./build.sh test [PART...]  install what the tests need, lint, and test
       ./build.sh lint [PART...]  only lint
       ./build.sh bench [PART...] measure speed beside a peer
       ./build.sh study [PART...] run the long checks: fuzzing, a crowd of clients, the lessons' seeds
       ./build.sh validate [-for 30m] [NAME...]  rerun the papers' experiments into docs/validation.md
       ./build.sh dist [OS/ARCH...] write archives, a wheel and an npm tarball to packages/
parts: ${parts[*]}
EOF
}

source scripts/common.sh
parts=()
for script in scripts/*.sh; do
	part=$(basename "$script" .sh)
	if [[ $part != common ]]; then
		source "$script"
		parts+=("$part")
	fi
done

# step STEP [PART...] runs the step in the named parts, or in all that have it.
step() {
	local name=$1 part
	shift
	for part in "${@:-${parts[@]}}"; do
		[[ " ${parts[*]} " == *" $part "* ]] || die "there is no part '$part'; the parts are ${parts[*]}"
		if declare -F "${part}_$name" >/dev/null; then
			say "$part: $name (at $SECONDS s)"
			"${part}_$name"
		fi
	done
}

# Assets come first, because the command embeds them.
build() {
	step assets
	step build
}

# The browsers' tests often wait, so they run beside the others.
test_all() {
	local browsers=(web packages) others=() part log first second status=0
	for part in "${parts[@]}"; do
		[[ " ${browsers[*]} " == *" $part "* ]] || others+=("$part")
	done
	log=$(mktemp)
	step test "${browsers[@]}" >"$log" 2>&1 &
	first=$!
	step test "${others[@]}" &
	second=$!
	wait "$second" || status=1
	wait "$first" || status=1
	cat "$log"
	rm "$log"
	return "$status"
}

command=${1:-build}
shift || true
case $command in
build) build ;;
run)
	build
	if ! (($#)); then
		bin/headwater infer examples/network.csv
		say "that was examples/network.csv; for your own data, open the page"
		set -- serve
	fi
	exec bin/headwater "$@"
	;;
test)
	build
	step lint "$@"
	if (($#)); then step test "$@"; else test_all; fi
	;;
lint) step lint "$@" ;;
bench | study)
	build
	step "$command" "$@"
	;;
validate) go run ./tests/validate "$@" ;;
dist)
	build
	make_packages "$@"
	;;
-h | --help | help) usage ;;
*)
	usage >&2
	exit 2
	;;
esac
