' Starts Python and calls it. The command and the DLL's folder are fixed when the add-in is built.
' Nothing here looks at a workbook, a settings file or the current folder, so a workbook has no say
' in what runs, and one Python serves them all.
Option Explicit
Option Private Module

#If Win64 Then
    Private Const DLL_NAME As String = "xlwings64-{xlwings}.dll"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-{xlwings}.dll" (ByRef Result As Variant, Optional ByVal Config As String = "", Optional ByVal mode As Long = 1) As Long
#Else
    Private Const DLL_NAME As String = "xlwings32-{xlwings}.dll"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-{xlwings}.dll" (ByRef Result As Variant, Optional ByVal Config As String = "", Optional ByVal mode As Long = 1) As Long
#End If
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr

Public Const XLMORT_FAULT As Long = vbObjectError + 513
Private Const RETRY_SECONDS As Long = 30

Private dllLoaded As Boolean
Private startFault As String
Private retryAt As Date

' No workbook is passed to CallUDF, which would search it for sheets of Python code.
Public Function AskPython(ByVal moduleName As String, ByVal functionName As String, arguments As Variant) As Variant
    Dim server As Object
    Set server = RunningPython()
    ' The inner brackets pass values, so that COM does not carry the arguments back again.
    AskPython = server.CallUDF((moduleName), (functionName), (arguments))
End Function

Private Function RunningPython() As Object
    Dim started As Variant
    ' A failed start can take minutes, so it is not tried again for every cell of a recalculation.
    If Now < retryAt Then Err.Raise XLMORT_FAULT, "xlmort", startFault
    If Not dllLoaded Then
        ' Loaded by its full path first, so that Windows never searches for it by name.
        dllLoaded = LoadedLibrary(XlmortDllFolder() & "\" & DLL_NAME)
        If Not dllLoaded Then FailToStart DLL_NAME & " could not be loaded from " & XlmortDllFolder() & "."
    End If
    If XLPyDLLActivateAuto(started, XlmortCommand(), 1) <> 0 Then FailToStart CStr(started)
    Set RunningPython = started
End Function

Private Function LoadedLibrary(ByVal fullPath As String) As Boolean
    LoadedLibrary = (LoadLibraryW(StrPtr(fullPath)) <> 0)
End Function

Private Sub FailToStart(ByVal cause As String)
    startFault = "Python did not start. Run xlmort doctor in a terminal. " & cause
    retryAt = DateAdd("s", RETRY_SECONDS, Now)
    Err.Raise XLMORT_FAULT, "xlmort", startFault
End Sub
