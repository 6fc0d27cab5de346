"""Loads xlwings' Windows code, with stand-ins for pywin32."""

import ctypes
import datetime
import importlib
import sys
from functools import cache
from unittest import mock

_PYWIN32 = """
    pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone win32com
    win32com.client win32com.server win32com.server.dispatcher win32com.server.policy
    win32com.server.util
"""


@cache
def xlwings_server():
    """The object that the DLL hands to VBA."""
    import xlwings

    stand_ins = {name: mock.MagicMock(name=name) for name in _PYWIN32.split()}
    for name, module in stand_ins.items():
        parent, _, child = name.rpartition(".")
        if parent:
            setattr(stand_ins[parent], child, module)
    stand_ins["pywintypes"].TimeType = datetime.datetime
    stand_ins["pythoncom"].__file__ = "pythoncom.dll"
    stand_ins["win32com.server.util"].unwrap.side_effect = ValueError
    sys.modules.update(stand_ins)
    try:
        libraries = dict.fromkeys(("oledll", "windll", "PyDLL"), mock.MagicMock())
        with mock.patch.multiple(ctypes, create=True, **libraries):
            windows = importlib.import_module("xlwings._xlwindows")
        udfs = importlib.import_module("xlwings.udfs")
        server = importlib.import_module("xlwings.com_server")
    finally:
        for name in stand_ins:
            del sys.modules[name]
    server.loop.close()
    xlwings.engines.add(xlwings.Engine(impl=windows.engine))
    xlwings.engines.active = xlwings.engines["excel"]
    xlwings.func, xlwings.arg, xlwings.ret = udfs.xlfunc, udfs.xlarg, udfs.xlret
    # Off Windows the decorators do nothing, so whatever has used them is loaded again.
    for name in ("xlmort.excel.udfs", "xlmort.excel.macros.runtime"):
        if name in sys.modules:
            importlib.reload(sys.modules[name])
    return server.XLPython()
