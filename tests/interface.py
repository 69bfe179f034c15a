"""What programs can rely on, as plain data: public names, commands, case keys and result keys."""

import argparse
import dataclasses
import inspect
from typing import Literal, get_args, get_origin, get_type_hints, is_typeddict

import gapheat
from gapheat.cli.arguments import parser
from machine.case.reading import inner_table
from machine.case.rigs import BenchTest, Rig


def arguments(function):
    """Each argument's name, kind and default, in order."""
    return [
        [name, each.kind.name, "required" if each.default is each.empty else repr(each.default)]
        for name, each in inspect.signature(function).parameters.items()
    ]


def public_names():
    """Every public function and method with its arguments, and every other name with none."""
    found = {}
    for owner, prefix in ((gapheat, ""), (gapheat.correlations, "correlations.")):
        for name in owner.__all__:
            value = getattr(owner, name)
            found[prefix + name] = arguments(value) if inspect.isfunction(value) else []
    for name in ("Result", "ReducedModel"):
        value = getattr(gapheat, name)
        found[name] = [each[:2] + ["any"] for each in arguments(value)]
        for member, method in inspect.getmembers(value):
            if not member.startswith("_") and (callable(method) or isinstance(method, property)):
                found[f"{name}.{member}"] = arguments(method) if callable(method) else []
    found |= {f"Result.{each.name}": [] for each in dataclasses.fields(gapheat.Result)}
    found |= {f"Case.{name}": [] for name in ("phases", "coolant_c") if hasattr(gapheat.Case, name)}
    return found


def commands():
    """For each command and flag: how many values it takes, its default and its choices."""
    found = {}
    (table,) = (a for a in parser()._actions if isinstance(a, argparse._SubParsersAction))
    for command, grammar in table.choices.items():
        for action in grammar._actions:
            for flag in action.option_strings or [action.dest]:
                found[f"{command} {flag}"] = {
                    "takes_value": action.nargs != 0,
                    "required": action.required,
                    "default": repr(action.default),
                    "choices": list(action.choices or ()),
                }
    return found


def keys(schema=gapheat.Case, prefix=""):
    """For each key of an input file: whether it is required, its default and its choices."""
    found = {}
    for name, field in schema.model_fields.items():
        inner, literal = inner_table(field.annotation), get_origin(field.annotation) is Literal
        found[prefix + name] = {
            "required": field.is_required(),
            "default": None if inner or field.is_required() else field.default,
            "choices": list(get_args(field.annotation)) if literal else [],
        }
        if inner:
            found |= keys(inner, f"{prefix}{name}.")
    return found


def input_keys():
    return keys() | keys(Rig, "rig:") | keys(BenchTest, "test:")


def declared_keys(kind, prefix):
    """For each key of a summary's type, whether it is always there. `*` is any name of a dict."""
    if is_typeddict(kind):
        found = {}
        for name, inner in get_type_hints(kind).items():
            found[f"{prefix}/{name}"] = name in kind.__required_keys__
            found |= declared_keys(inner, f"{prefix}/{name}")
        return found
    prefix += {list: "[]", dict: "/*"}.get(get_origin(kind), "")
    return {k: v for inner in get_args(kind) for k, v in declared_keys(inner, prefix).items()}


def result_keys():
    """Those of every command, also where a case that has them would take minutes to solve."""
    found = {}
    for name in gapheat.__all__:
        if inspect.isfunction(function := getattr(gapheat, name)):
            found |= declared_keys(inspect.signature(function).return_annotation, name)
    return found


def paths(value, prefix=""):
    """The keys of a summary, with `[]` for the items of a list."""
    if isinstance(value, list):
        return {prefix}.union(*(paths(item, f"{prefix}[]") for item in value))
    if not isinstance(value, dict):
        return {prefix}
    return {prefix}.union(*(paths(item, f"{prefix}/{key}") for key, item in value.items()))
