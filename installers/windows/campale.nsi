; installers/windows/__init__.py defines VERSION, SOURCE, WORK, OUTPUT, KILOBYTES and
; LONGEST_FOLDER. docs/installing.md gives the options and the exit statuses.

Target amd64-unicode
Name "Campale"
OutFile "${OUTPUT}"
BrandingText "Campale ${VERSION}"
; An administrator is asked for only once «all users» is chosen.
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor zlib
AllowSkipFiles off

!include FileFunc.nsh
!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh

!define KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Campale"
!define PYTHON "$INSTDIR\runtime\python.exe"
!define RECORD "$INSTDIR\installed.ini"

!define FAILED 2
!define RUNNING 3
!define NO_ADMINISTRATOR 4
!define OLD_WINDOWS 5
!define BAD_CHOICE 6

Var Scope ; "user" or "all"
Var IsScopeGiven
Var GivenFolder
Var EveryoneButton

!define MUI_ICON "${SOURCE}/campale.ico"
!define MUI_UNICON "${SOURCE}/campale.ico"
!define MUI_WELCOMEFINISHPAGE_BITMAP "${WORK}/side.bmp"
!define MUI_FINISHPAGE_TEXT "$(Finished)"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "$(DataStays)"
Page custom AskScope TakeScope
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
; It does not offer to start Campale, which would then run as the administrator.
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!include messages.nsh

!macro Stop status message
  MessageBox MB_ICONSTOP "${message}" /SD IDOK
  SetErrorLevel ${status}
  Quit
!macroend

; What is shared by the installer and, with the prefix «un.», the uninstaller.
!macro Functions un
  Function ${un}UseScope
    ${If} $Scope == "all"
      SetShellVarContext all
    ${Else}
      SetShellVarContext current
    ${EndIf}
  FunctionEnd

  ; Starts the program and options in $0 and $1 as an administrator, if that is needed, and quits.
  Function ${un}Elevate
    UserInfo::GetAccountType
    Pop $2
    ${If} $Scope == "all"
    ${AndIf} $2 != "Admin"
      ${IfNot} ${Silent}
        ClearErrors
        ExecShell "runas" "$0" "$1"
        ${IfNot} ${Errors}
          Quit
        ${EndIf}
      ${EndIf}
      !insertmacro Stop ${NO_ADMINISTRATOR} "$(NeedsAdministrator)"
    ${EndIf}
  FunctionEnd

  ; Of the folder in $0. Windows lets nobody write to a program that any user is running.
  Function ${un}RefuseIfRunning
    Push "$0\runtime\python.exe"
    Call ${un}RefuseIfInUse
    Push "$0\runtime\pythonw.exe"
    Call ${un}RefuseIfInUse
  FunctionEnd

  Function ${un}RefuseIfInUse
    Pop $1
    ${Do}
      ; For writing, shared with readers, and only if it exists. Error 32 is «in use».
      System::Call 'kernel32::CreateFileW(w r1, i 0x40000000, i 7, p 0, i 3, i 0, p 0) p.r2 ?e'
      Pop $3
      ${If} $2 != -1
        System::Call 'kernel32::CloseHandle(p r2)'
        Return
      ${ElseIf} $3 != 32
        Return
      ${EndIf}
      MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "$(Running)" /SD IDCANCEL IDRETRY again
      SetErrorLevel ${RUNNING}
      Quit
      again:
    ${Loop}
  FunctionEnd

  ; $0 is «add» or «remove». Python's exit status is left in $0.
  Function ${un}EditPath
    nsExec::ExecToLog '"${PYTHON}" -B "$INSTDIR\runtime\search_path.py" $0 $Scope "$INSTDIR\bin"'
    Pop $0
    SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=2000
  FunctionEnd
!macroend
!insertmacro Functions ""
!insertmacro Functions "un."

Function .onInit
  ${IfNot} ${AtLeastBuild} 17763
    !insertmacro Stop ${OLD_WINDOWS} "$(OldWindows)"
  ${EndIf}
  StrCpy $GivenFolder $INSTDIR
  Call ReadOptions
  ${If} $Scope != ""
    StrCpy $IsScopeGiven 1
  ${Else}
    ReadRegStr $0 HKLM "${KEY}" "InstallLocation"
    ReadRegStr $1 HKCU "${KEY}" "InstallLocation"
    ${If} $0 != ""
    ${AndIf} $1 == ""
      StrCpy $Scope "all"
    ${Else}
      StrCpy $Scope "user"
    ${EndIf}
  ${EndIf}
  ${If} ${Silent}
  ${OrIf} $IsScopeGiven == 1
    Call SettleScope
  ${EndIf}
FunctionEnd

; NSIS has taken /D= off the command line, unless it was misspelt or in quotes.
Function ReadOptions
  ${GetParameters} $0
  StrCpy $1 ""
  StrCpy $0 "$0 "
  ${DoWhile} $0 != ""
    StrCpy $2 $0 1
    StrCpy $0 $0 "" 1
    ${If} $2 != " "
      StrCpy $1 "$1$2"
      ${Continue}
    ${ElseIf} $1 == "/ALLUSERS"
      StrCpy $Scope "all"
    ${ElseIf} $1 == "/CURRENTUSER"
      StrCpy $Scope "user"
    ${ElseIf} $1 != ""
    ${AndIf} $1 S!= "/S"
      !insertmacro Stop ${BAD_CHOICE} "$(BadOption)"
    ${EndIf}
    StrCpy $1 ""
  ${Loop}
FunctionEnd

Function AskScope
  ${If} $IsScopeGiven == 1
    Abort
  ${EndIf}
  !insertmacro MUI_HEADER_TEXT "$(ForWhom)" "$(Purpose)"
  nsDialogs::Create 1018
  Pop $0
  ${NSD_CreateRadioButton} 0 10u 100% 14u "$(OnlyMe)"
  Pop $0
  ${NSD_CreateRadioButton} 0 30u 100% 14u "$(Everyone)"
  Pop $EveryoneButton
  ${NSD_CreateLabel} 0 60u 100% 30u "$(OwnData)"
  Pop $1
  ${If} $Scope == "all"
    ${NSD_Check} $EveryoneButton
  ${Else}
    ${NSD_Check} $0
  ${EndIf}
  nsDialogs::Show
FunctionEnd

Function TakeScope
  ${NSD_GetState} $EveryoneButton $0
  ${If} $0 == ${BST_CHECKED}
    StrCpy $Scope "all"
  ${Else}
    StrCpy $Scope "user"
  ${EndIf}
  Call SettleScope
FunctionEnd

; The folder is the one given, or that of the version before, or the usual one.
Function SettleScope
  StrCpy $0 $EXEPATH
  StrCpy $1 "/ALLUSERS"
  ${If} $GivenFolder != ""
    StrCpy $1 "$1 /D=$GivenFolder"
  ${EndIf}
  Call Elevate
  Call UseScope
  ReadRegStr $0 SHCTX "${KEY}" "InstallLocation"
  ${If} $GivenFolder != ""
    StrCpy $INSTDIR $GivenFolder
  ${ElseIf} $0 != ""
    StrCpy $INSTDIR $0
  ${ElseIf} $Scope == "all"
    StrCpy $INSTDIR "$PROGRAMFILES64\Campale"
  ${Else}
    StrCpy $INSTDIR "$LOCALAPPDATA\Programs\Campale"
  ${EndIf}
FunctionEnd

Function CheckFolder
  StrLen $0 $INSTDIR
  ${If} $0 > ${LONGEST_FOLDER}
    !insertmacro Stop ${BAD_CHOICE} "$(BadFolder)"
  ${EndIf}
  ${IfNot} ${FileExists} "${RECORD}"
    ${If} ${FileExists} "${PYTHON}"
    ${OrIf} ${FileExists} "$INSTDIR\uninstall.exe"
    ${OrIf} ${FileExists} "$INSTDIR\LICENCES.txt"
      !insertmacro Stop ${BAD_CHOICE} "$(BadFolder)"
    ${EndIf}
  ${EndIf}
  ClearErrors
  CreateDirectory $INSTDIR
  GetTempFileName $0 $INSTDIR
  ${If} ${Errors}
    !insertmacro Stop ${BAD_CHOICE} "$(BadFolder)"
  ${EndIf}
  Delete $0
FunctionEnd

; Of the folder in $0. Only that version's uninstaller knows which files are its own.
Function RemoveOld
  ${If} ${FileExists} "$0\installed.ini"
  ${AndIf} ${FileExists} "$0\uninstall.exe"
    ClearErrors
    ExecWait '"$0\uninstall.exe" /S _?=$0' $1
    ${If} ${Errors}
    ${OrIf} $1 != 0
      !insertmacro Stop ${FAILED} "$(Incomplete)"
    ${EndIf}
    Delete "$0\uninstall.exe"
    RMDir $0
  ${EndIf}
FunctionEnd

Section
  Call CheckFolder
  StrCpy $0 $INSTDIR
  Call RefuseIfRunning
  ReadRegStr $0 SHCTX "${KEY}" "InstallLocation"
  ${If} $0 != ""
    Call RefuseIfRunning
    Call RemoveOld
  ${EndIf}
  StrCpy $0 $INSTDIR
  Call RemoveOld

  ; These come first, so that an installation that is cut short can be removed or repeated.
  ClearErrors
  SetOutPath $INSTDIR
  WriteINIStr "${RECORD}" "Campale" "Scope" $Scope
  WriteUninstaller "$INSTDIR\uninstall.exe"
  WriteRegStr SHCTX "${KEY}" "DisplayName" "Campale"
  WriteRegStr SHCTX "${KEY}" "DisplayVersion" "${VERSION}"
  WriteRegStr SHCTX "${KEY}" "DisplayIcon" "$INSTDIR\campale.ico"
  WriteRegStr SHCTX "${KEY}" "Publisher" "The Campale authors"
  WriteRegStr SHCTX "${KEY}" "InstallLocation" $INSTDIR
  WriteRegStr SHCTX "${KEY}" "UninstallString" '"$INSTDIR\uninstall.exe"'
  WriteRegStr SHCTX "${KEY}" "QuietUninstallString" '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD SHCTX "${KEY}" "EstimatedSize" ${KILOBYTES}
  WriteRegDWORD SHCTX "${KEY}" "NoModify" 1
  WriteRegDWORD SHCTX "${KEY}" "NoRepair" 1
  File /r "${SOURCE}/*"
  CreateShortcut /NoWorkingDir "$SMPROGRAMS\Campale.lnk" "$INSTDIR\runtime\pythonw.exe" "-m app" \
    "$INSTDIR\campale.ico" 0 SW_SHOWNORMAL "" "$(Purpose)"
  ${If} ${Errors}
    !insertmacro Stop ${FAILED} "$(Incomplete)"
  ${EndIf}

  ; An ordinary user cannot write here, and would wait for the compiler at every start.
  DetailPrint "$(Preparing)"
  nsExec::ExecToLog '"${PYTHON}" -m compileall -q "$INSTDIR\runtime\site-packages"'
  Pop $1
  StrCpy $0 "add"
  Call EditPath
  ${If} $0 != 0
  ${OrIf} $1 != 0
    !insertmacro Stop ${FAILED} "$(Incomplete)"
  ${EndIf}
SectionEnd

Function un.onInit
  ReadINIStr $Scope "${RECORD}" "Campale" "Scope"
  ${If} $Scope == ""
    !insertmacro Stop ${BAD_CHOICE} "$(BadFolder)"
  ${EndIf}
  StrCpy $0 "$INSTDIR\uninstall.exe"
  StrCpy $1 ""
  Call un.Elevate
  Call un.UseScope
FunctionEnd

; $9 counts the files that stay.
!macro Remove file
  Push "${file}"
  Call un.Remove
!macroend

Function un.Remove
  Pop $0
  Delete $0
  ${If} ${FileExists} $0
    Sleep 20 ; A virus scanner may be reading it.
    Delete $0
    ${If} ${FileExists} $0
      IntOp $9 $9 + 1
    ${EndIf}
  ${EndIf}
FunctionEnd

Section "Uninstall"
  StrCpy $0 $INSTDIR
  Call un.RefuseIfRunning
  StrCpy $0 "remove"
  Call un.EditPath
  StrCpy $9 0
  !include "${WORK}/removals.nsh"
  ${If} $9 != 0
    !insertmacro Stop ${FAILED} "$(Incomplete)"
  ${EndIf}
  Delete "$SMPROGRAMS\Campale.lnk"
  DeleteRegKey SHCTX "${KEY}"
  Delete "${RECORD}"
  Delete "$INSTDIR\uninstall.exe"
  RMDir $INSTDIR
  ; A running uninstaller cannot delete itself, which is no failure.
  SetErrorLevel 0
SectionEnd
