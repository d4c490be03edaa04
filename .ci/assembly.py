"""Reads the machine code of platform-tests/examples/probes.rs, since emulated times mean nothing.

usage: assembly.py neon|cortex-m4 PROGRAM
"""

import collections
import re
import subprocess
import sys

Instruction = collections.namedtuple("Instruction", "address mnemonic operands")
failures = []


def expect(holds, what):
    print(("ok      " if holds else "FAILED  ") + what)
    if not holds:
        failures.append(what)


def disassemble(objdump, program):
    """The instructions of each function, by its name."""
    text = subprocess.run([objdump, "-d", "--no-show-raw-insn", program], check=True, capture_output=True, text=True)
    functions = {}
    for line in text.stdout.splitlines():
        if start := re.fullmatch(r"[0-9a-f]+ <(.+)>:", line):
            body = functions.setdefault(start[1], [])
        elif parts := re.match(r"\s*([0-9a-f]+):\s+(\S+)\s*(.*)", line):
            body.append(Instruction(int(parts[1], 16), parts[2], parts[3]))
    return functions


def kernels_of(functions, probe):
    """The innermost functions of generated code that the probe reaches. One that calls others has the scratch in its
    frame, and a load of that looks like the reload of a spill."""
    callees = {callee for each in functions[probe] for callee in re.findall(r"<([^+>]+)>", each.operands)}
    callees = [callee for callee in callees if "outline" in callee and callee in functions and callee != probe]
    return [body for callee in callees for body in kernels_of(functions, callee)] or [functions[probe]]


def innermost_loops(body):
    """Each run of instructions that ends in a branch to its start, and holds no other branch."""
    is_branch = lambda each: re.fullmatch(r"b(\..+)?|[ct]bn?z|ret", each.mnemonic)
    for end, branch in enumerate(body):
        if is_branch(branch) and (target := re.search(r"([0-9a-f]+) <", branch.operands)):
            loop = [each for each in body[:end] if each.address >= int(target[1], 16)]
            if loop and not any(map(is_branch, loop)):
                yield loop


def neon(program):
    functions = disassemble("aarch64-linux-gnu-objdump", program)
    is_vector_fma = lambda each: each.mnemonic in ("fmla", "fmls") and re.match(r"v\d+\.(2d|4s)", each.operands)
    is_scalar = lambda each: re.fullmatch(r"fn?m(add|sub|ul)", each.mnemonic) and each.operands[0] in "sd"
    is_spill = lambda each: re.match(r"[qds]\d+,.*\[(sp|x29)(, #\S+)?\]", each.operands)
    for probe, least in [("product_f32_32", 8), ("product_f64_32", 16), ("cholesky_f64_32", 12), ("kalman_f64_28", 16)]:
        loops = [loop for body in kernels_of(functions, probe) for loop in innermost_loops(body)]
        hot = [loop for loop in loops if sum(map(bool, map(is_vector_fma, loop))) >= least]
        # A loop with a root or a division in it is a whole block of a factorization, not a product.
        hot = [loop for loop in hot if not any(each.mnemonic in ("fdiv", "fsqrt") for each in loop)]
        inside = [each for loop in hot for each in loop]
        expect(hot, f"{probe}: {len(hot)} innermost loops have {least} or more vector FMAs")
        expect(not any(map(is_scalar, inside)), f"{probe}: they multiply no scalars")
        expect(not any(map(is_spill, inside)), f"{probe}: they spill no register")


def trace(program, functions):
    """Runs the firmware, and gives for each probe the function and the mnemonic of every instruction that ran."""
    step = "-one-insn-per-tb" if "-one-insn-per-tb" in subprocess.getoutput("qemu-arm -h") else "-singlestep"
    # QEMU 7.2 cannot load a program for an M-profile core. An A-profile one runs the same Thumb code.
    command = ["qemu-arm", "-cpu", "cortex-a15", step, "-d", "exec,nochain", program]
    run = subprocess.run(command, capture_output=True, text=True, timeout=120)
    expect(run.returncode == 0, "the firmware computes the right results")
    at = {each.address: (name, each.mnemonic) for name, body in functions.items() for each in body}
    ran, probe = collections.defaultdict(list), None
    for address in re.findall(r"\[[0-9a-f]+/([0-9a-f]+)/", run.stderr):
        name, mnemonic = at[int(address, 16)]
        probe = name if re.fullmatch(r"[a-z]+_f(32|64)_\d+", name) else probe
        ran[probe].append((name, mnemonic))
    return ran


def cortex_m4(program):
    ran = trace(program, disassemble("arm-none-eabi-objdump", program))
    count = lambda probe, pattern: sum(bool(re.match(pattern, mnemonic)) for _, mnemonic in ran[probe])
    multiplication = r"v(n?mul|n?ml[as]|fn?m[as])"
    for probe in filter(None, ran):
        print(f"        {probe}: {len(ran[probe])} instructions, {count(probe, multiplication)} multiply")
        if "f32" in probe:
            is_software = lambda name: re.search(r"__aeabi_([df]|.*2d)|[ds]f[23]$|fma|fmin|sqrt", name)
            called = sorted({name for name, _ in ran[probe] if is_software(name)})
            expect(not called, f"{probe}: no f64 and no software arithmetic {called or ''}")
    for n in (3, 13):
        product, cholesky = f"product_f32_{n}", f"cholesky_f32_{n}"
        expect(count(product, multiplication) == n**3, f"{product}: n^3 multiplications, so none on padding")
        expect(count(cholesky, multiplication) <= n**3 / 6 + 2 * n**2, f"{cholesky}: at most n^3/6 + 2n^2 multiplications")
        expect(count(cholesky, "vsqrt") == n, f"{cholesky}: n square roots, in hardware")
        expect(count(cholesky, "vdiv") <= n, f"{cholesky}: at most n divisions")


if __name__ == "__main__":
    {"neon": neon, "cortex-m4": cortex_m4}[sys.argv[1]](sys.argv[2])
    sys.exit(bool(failures))
