"""Refusing two values for an option that takes several only in another command.

``prevalence`` takes many ``--outcome``, so a user expects ``size`` to do so too. To use only the
last would give a wrong number without a word. Of any other option, the last value counts.
"""

from copy import copy
from typing import Any

from typer.core import TyperGroup

from rds_core.support.errors import InputError


class Commands(TyperGroup):
    """All the commands. They are compared with each other before one of them runs."""

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        """Find the command, and check its arguments."""
        name, command, arguments = super().resolve_command(ctx, args)
        if command is not None:
            _refuse_lost_values(command, arguments, self._flags_with_several_values())
        return name, command, arguments

    def _flags_with_several_values(self) -> set[str]:
        options = [option for command in self.commands.values() for option in command.params]
        return {flag for option in options if option.multiple for flag in option.opts}


def _refuse_lost_values(command: Any, arguments: list[str], several_somewhere: set[str]) -> None:
    given = _every_value(command, arguments)
    if given.get("help"):
        return
    for option in command.params:
        if option.multiple or several_somewhere.isdisjoint(option.opts):
            continue
        values = list(dict.fromkeys(given.get(option.name, ())))
        if len(values) > 1:
            quoted = ", ".join(f'"{value}"' for value in values)
            raise InputError(
                f"rds-core {command.name} takes only one {max(option.opts, key=len)}, but was "
                f"given {len(values)}: {quoted}. Run the command once for each."
            )


def _every_value(command: Any, arguments: list[str]) -> dict[str, Any]:
    """By option, all the values as they were typed.

    The command's own parser reads them, so ``--flag=value``, short flags and ``--`` mean what
    they always do. Faults are passed over here: the command reports them when it runs.
    """
    collecting = copy(command)
    collecting.params = [copy(option) for option in command.params]
    for option in collecting.params:
        option.multiple = True
    context = command.context_class(collecting, resilient_parsing=True, **command.context_settings)
    values: dict[str, Any] = collecting.make_parser(context).parse_args(list(arguments))[0]
    return values
