' Which cells a button works on, and how the new sheet refers to them.
Option Explicit
Option Private Module

' The selection if it is several cells, or else the spill, Excel table or block of cells around it.
Public Function SelectedTable(ByVal pageNames As String) As Range
    Dim picked As Object
    If TypeName(Selection) <> "Range" Then Err.Raise XLMORT_FAULT, "xlmort", "No cells are selected. Click a cell in the data."
    Set picked = Selection
    If picked.CountLarge > 1 And picked.Address <> picked.Cells(1, 1).MergeArea.Address Then
        Set SelectedTable = picked
    ElseIf picked.Cells(1, 1).HasSpill Then
        Set SelectedTable = picked.Cells(1, 1).SpillParent.SpillingToRange
    ElseIf Not picked.ListObject Is Nothing Then
        Set SelectedTable = WithoutTotals(picked.ListObject)
    Else
        Set SelectedTable = TableOrPageResult(picked.CurrentRegion, pageNames)
    End If
End Function

' A whole spill or Excel table is referred to as such, so that the new sheet follows as it grows.
Public Function ReferenceTo(ByVal source As Object) As String
    Dim first As Object, sheetPart As String
    Set first = source.Cells(1, 1)
    sheetPart = "'" & Replace(source.Worksheet.Name, "'", "''") & "'!"
    ReferenceTo = sheetPart & source.Address
    If first.HasSpill Then
        If first.SpillParent.SpillingToRange.Address = source.Address Then ReferenceTo = sheetPart & first.Address & "#"
    ElseIf Not first.ListObject Is Nothing Then
        If first.ListObject.ShowHeaders And WithoutTotals(first.ListObject).Address = source.Address Then
            ReferenceTo = first.ListObject.Name & "[[#Headers],[#Data]]"
        End If
    End If
End Function

Private Function WithoutTotals(ByVal table As Object) As Range
    Set WithoutTotals = table.Range.Resize(table.Range.Rows.Count - IIf(table.ShowTotals, 1, 0))
End Function

' A page's panel of inputs is three columns with labels in the first, which no table of ours is.
Private Function TableOrPageResult(ByVal region As Range, ByVal pageNames As String) As Range
    Dim pageName As Variant, named As Range
    Set TableOrPageResult = region
    If region.Columns.Count > 3 Or Application.WorksheetFunction.Count(region.Columns(1)) > 0 Then Exit Function
    For Each pageName In Split(pageNames, " ")
        Set named = NamedRange(region.Worksheet, CStr(pageName))
        If Not named Is Nothing Then
            If named.Worksheet.Name = region.Worksheet.Name Then
                Set TableOrPageResult = named
                Exit Function
            End If
        End If
    Next pageName
End Function
