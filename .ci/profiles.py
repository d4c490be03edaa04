"""Builds the platform tests in mixes of opt-level and debug-assertions, and checks their stack and their speed.

The programs are generic, so three crates have a say: the runtime, the library that expands the macro, and the binary
that instantiates the kernel. Speed is counted in instructions of an emulated Haswell, which never vary.

usage: profiles.py BACKEND...
"""

import collections
import json
import os
import re
import subprocess
import sys

Profile = collections.namedtuple("Profile", "opt_level assertions")
DEV, RELEASE = Profile(0, "true"), Profile(3, "false")
DEV_UNCHECKED, RELEASE_CHECKED = Profile(0, "false"), Profile(3, "true")
Mix = collections.namedtuple("Mix", "runtime library binary")

STACK_MIXES = [
    Mix(runtime=RELEASE, library=DEV_UNCHECKED, binary=DEV_UNCHECKED),
    Mix(runtime=RELEASE, library=RELEASE, binary=DEV),
]
# The stack limit, less 96 KiB of scratch and 40 KiB for the frames around a tile's.
MAX_TILE_FRAME = 120 << 10
# With the most instructions that each may take, relative to a release build.
SPEED_MIXES = [
    (Mix(runtime=RELEASE_CHECKED, library=RELEASE_CHECKED, binary=RELEASE_CHECKED), 1.1),
    (Mix(runtime=DEV, library=RELEASE, binary=RELEASE), 1.1),
    (Mix(runtime=DEV, library=DEV, binary=RELEASE), 1.2),
]


def build(mix, *target):
    command = ["cargo", "rustc", "--locked", "--quiet", "--message-format=json-render-diagnostics"]
    command += ["--package=slingen-platform-tests", *target]
    for package, profile in [("slingen-runtime", mix.runtime), ("slingen-platform-tests", mix.library)]:
        settings = {"opt-level": profile.opt_level, "debug-assertions": profile.assertions}
        settings["overflow-checks"] = profile.assertions
        command += [f"--config=profile.dev.package.{package}.{key}={value}" for key, value in settings.items()]
    command += ["--", f"-Copt-level={mix.binary.opt_level}", f"-Cdebug-assertions={mix.binary.assertions}"]
    # Debug information, which users have by default, makes unoptimized frames larger.
    command += ["-g"] if mix.binary.opt_level == 0 else []
    messages = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    return next(filter(None, (json.loads(message).get("executable") for message in messages)))


def instructions(mix):
    """The instructions of one more pass of the example `repeat`."""
    program = build(mix, "--example=repeat")
    step = "-one-insn-per-tb" if "-one-insn-per-tb" in subprocess.getoutput("qemu-x86_64 -h") else "-singlestep"
    command = ["qemu-x86_64", "-cpu", "Haswell,check=off", step, "-d", "exec,nochain", program]
    run = lambda times: subprocess.run([*command, times], check=True, capture_output=True, timeout=120)
    return run("2").stderr.count(b"\n") - run("1").stderr.count(b"\n")


def largest_tile_frame(program):
    """Read from the machine code, so that it covers the back ends that this processor lacks."""
    listing = subprocess.run(["objdump", "-dC", "--no-show-raw-insn", program], check=True, capture_output=True, text=True)
    tiles = re.findall(r"^\w+ <.*::Block<T,S>>::run>:\n((?:.+\n){1,24})", listing.stdout, re.MULTILINE)
    # A large frame is probed in a loop, down to an address in r11.
    return max(sum(int(size, 16) for size in re.findall(r"sub +\$0x(\w+),%r(?:sp|11)", start)) for start in tiles)


def main(backends):
    for mix in STACK_MIXES:
        program = build(mix, "--test=stack")
        for backend in backends:
            print(f"---- stack on {backend}: {mix}", flush=True)
            subprocess.run([program, "--quiet"], check=True, env={**os.environ, "SLINGEN_BACKEND": backend})
    frame = largest_tile_frame(program)
    print(f"---- the largest frame of a tile is {frame >> 10} KiB: {STACK_MIXES[-1]}", flush=True)
    if frame > MAX_TILE_FRAME:
        sys.exit(f"that is more than {MAX_TILE_FRAME >> 10} KiB")
    release = instructions(Mix(RELEASE, RELEASE, RELEASE))
    for mix, most in SPEED_MIXES:
        ratio = instructions(mix) / release
        print(f"---- {ratio:.2f} times the {release} instructions of a release build: {mix}", flush=True)
        if ratio > most:
            sys.exit(f"that is more than {most} times")


if __name__ == "__main__":
    main(sys.argv[1:])
