# Source this with the name of an extra. It leaves .venv active, with fastflow and that extra in it.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
[ -x "$root/.venv/bin/python" ] || "${PYTHON:-python3}" -m venv "$root/.venv"
export PATH="$root/.venv/bin:$PATH"
if ! cmp -s "$root/pyproject.toml" "$root/.venv/installed-$1"; then
    echo "Installing fastflow-solver[$1] into .venv" >&2
    python -m pip install --quiet --disable-pip-version-check --editable "$root[$1]" >&2
    cp "$root/pyproject.toml" "$root/.venv/installed-$1"
fi
