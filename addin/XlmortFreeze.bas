' Saves a copy of the workbook with values in place of formulas, for a reader without the add-in.
' Every formula goes, because one that refers to a spill would fail once the spill is values.
' Values are read from the original, which is never written to.
Option Explicit
Option Private Module

Private Const MACROS_DISABLED As Long = 3

Public Sub FreezeToValues()
    Dim original As Workbook, frozen As Workbook, sheet As Worksheet
    Dim chosen As Variant, stem As String, extension As String, dotAt As Long
    Dim oldSecurity As Long, faultNumber As Long, fault As String
    Set original = ActiveWorkbook
    If original.Path = "" Then Err.Raise XLMORT_FAULT, "xlmort", "The workbook has never been saved. Save it first."
    For Each sheet In original.Worksheets
        If sheet.ProtectContents Then Err.Raise XLMORT_FAULT, "xlmort", "The sheet " & sheet.Name & " is protected. Unprotect it first."
    Next sheet
    dotAt = InStrRev(original.Name, ".")
    stem = Left$(original.Name, dotAt - 1)
    extension = Mid$(original.Name, dotAt)
    chosen = Application.GetSaveAsFilename(stem & " (values)" & extension, "Workbook (*" & extension & "),*" & extension)
    If VarType(chosen) <> vbString Then Exit Sub
    If Dir(chosen) <> "" Then Err.Raise XLMORT_FAULT, "xlmort", chosen & " already exists. Choose a new name."

    oldSecurity = Application.AutomationSecurity
    On Error GoTo Failed
    original.SaveCopyAs chosen
    Application.AutomationSecurity = MACROS_DISABLED
    Set frozen = Workbooks.Open(chosen, 0)
    Application.AutomationSecurity = oldSecurity
    FreezeNames original, frozen
    For Each sheet In original.Worksheets
        Application.StatusBar = "xlmort: freezing " & sheet.Name & "..."
        FreezeSheet sheet, frozen.Worksheets(sheet.Name)
    Next sheet
    ' A file saved in manual mode would switch its reader's Excel to manual.
    RestoreCalculation
    frozen.Save
    frozen.Close False
    Tell "Saved " & chosen & ", with values in place of every formula. This workbook is unchanged."
    Exit Sub
Failed:
    faultNumber = Err.Number
    fault = Err.Description
    Discard frozen, CStr(chosen), oldSecurity
    Err.Raise faultNumber, "xlmort", fault
End Sub

Private Sub Discard(ByVal frozen As Workbook, ByVal fullPath As String, ByVal oldSecurity As Long)
    On Error Resume Next
    Application.AutomationSecurity = oldSecurity
    If Not frozen Is Nothing Then frozen.Close False
    Kill fullPath
    On Error GoTo 0
End Sub

' Charts follow spills through names, so each such name is fixed to the cells that it now covers.
Private Sub FreezeNames(ByVal original As Workbook, ByVal frozen As Workbook)
    Dim definedName As Object, covered As Range
    For Each definedName In original.Names
        If InStr(definedName.RefersTo, "#") > 0 Or InStr(definedName.RefersTo, "(") > 0 Then
            Set covered = NamedRange(original.Worksheets(1), definedName.Name)
            If Not covered Is Nothing Then
                frozen.Names.Item(definedName.Name).RefersTo = "='" & Replace(covered.Worksheet.Name, "'", "''") & "'!" & covered.Address
            ElseIf IsOurFormula(definedName.RefersTo) Then
                frozen.Names.Item(definedName.Name).Delete
            End If
        End If
    Next definedName
End Sub

Private Sub FreezeSheet(ByVal source As Worksheet, ByVal target As Worksheet)
    Dim candidates As Range, area As Object, one As Object, table As Object
    Set candidates = FormulaCells(source)
    If candidates Is Nothing Then Exit Sub
    ' An array written across filtered rows lands in the wrong cells.
    For Each table In target.ListObjects
        If table.ShowAutoFilter Then
            If table.AutoFilter.FilterMode Then table.AutoFilter.ShowAllData
        End If
    Next table
    If target.FilterMode Then target.ShowAllData
    For Each area In candidates.Areas
        If IsFalse(area.HasSpill) And IsFalse(area.HasArray) Then
            CopyValues area, target
        Else
            For Each one In area.Cells
                If AnchorOf(one).Address = one.Address Then CopyValues FilledBy(one), target
            Next one
        End If
    Next area
End Sub

Private Function FilledBy(ByVal anchor As Object) As Range
    If anchor.HasSpill Then
        Set FilledBy = anchor.SpillingToRange
    ElseIf anchor.HasArray Then
        Set FilledBy = anchor.CurrentArray
    Else
        Set FilledBy = anchor
    End If
End Function

Private Sub CopyValues(ByVal source As Range, ByVal target As Worksheet)
    Dim shown As Variant, r As Long, c As Long
    shown = source.Value2
    If IsArray(shown) Then
        For r = 1 To UBound(shown, 1)
            For c = 1 To UBound(shown, 2)
                shown(r, c) = AsTyped(shown(r, c))
            Next c
        Next r
    Else
        shown = AsTyped(shown)
    End If
    target.Range(source.Address).Value2 = Empty
    target.Range(source.Address).Value2 = shown
End Sub

' The apostrophe keeps Excel from reading text as a formula, a number or a date.
Private Function AsTyped(ByVal shown As Variant) As Variant
    AsTyped = shown
    If VarType(shown) = vbString Then
        If shown <> "" Then AsTyped = "'" & shown
    End If
End Function

' Excel answers Null for a range whose cells differ.
Private Function IsFalse(ByVal flag As Variant) As Boolean
    If Not IsNull(flag) Then IsFalse = Not flag
End Function
