"""PyInstaller's recipe for a folder that runs with no Python installed. Use it through build_bundle.py."""

import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

from meinhardt_gui.locations import RESOURCES
from meinhardt_gui.version import __version__

HERE = Path(SPECPATH)
PROJECT_TYPE = "org.meinhardt-gui.project"
ICON = None if sys.platform.startswith("linux") else str(RESOURCES / "icon.png")

analysis = Analysis(
    [str(HERE / "launcher.py")],
    datas=[
        *collect_data_files("meinhardt_gui"),
        # Some libraries read their own version from here, and it holds their licences.
        *(each for each in copy_metadata("meinhardt-gui", recursive=True) if not Path(each[1]).name.startswith("av-")),
        (str(HERE / "meinhardt-gui.desktop"), "."),
        (str(HERE / "meinhardt-project.xml"), "."),
    ],
    hiddenimports=[
        # These are all imported by name, on first use.
        *collect_submodules("meinhardt_gui"),
        *collect_submodules("imagecodecs"),
        *collect_submodules("numcodecs", filter=lambda name: ".tests" not in name),
        *collect_submodules("zarr.codecs"),
        "matplotlib.backends.backend_pdf",
        "matplotlib.backends.backend_svg",
    ],
    # Readline is under the GPL, and nothing here needs it. So are the x264 and x265 in PyAV, so a bundle reads no video.
    excludes=["tkinter", "readline", "av", "distributed", "pytest", "IPython", "PySide6.QtNetwork", "PySide6.QtQml"],
    hooksconfig={"matplotlib": {"backends": ["Agg"]}},
    # Numba caches a function only if it can find its source file.
    module_collection_mode={"meinhardt_gui": "py+pyz"},
)
if sys.platform.startswith("linux"):
    # Graphics drivers, themes and fonts belong to the computer and need its own libraries. Only those that Python
    # needs, and those that Qt needs and a desktop may lack, are taken along.
    FOR_PYTHON = ["libbz2.*", "libcrypto.*", "libexpat.*", "libffi.*", "liblzma.*", "libsqlite3.*", "libssl.*"]
    analysis.exclude_system_libraries([*FOR_PYTHON, "libxcb-*", "libxkbcommon*"])
# Of reportlab's sample fonts, one of which is under the GPL, none is used.
analysis.datas = [entry for entry in analysis.datas if "DarkGarden" not in entry[0]]

archive = PYZ(analysis.pure)
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=ICON, upx=False)
    for name, console in (("meinhardt-gui", False), ("meinhardt", True))
]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="Meinhardt", upx=False)

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="Meinhardt.app",
        icon=ICON,
        version=__version__,
        # PyInstaller would take the last program, the command line, for the application.
        bundle_identifier="org.meinhardt-gui.app",
        info_plist={
            "CFBundleExecutable": "meinhardt-gui",
            "LSBackgroundOnly": False,
            "NSHighResolutionCapable": True,
            # With these, a double click in the Finder opens a project.
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "Meinhardt project",
                    "CFBundleTypeRole": "Editor",
                    "LSHandlerRank": "Owner",
                    "LSItemContentTypes": [PROJECT_TYPE],
                }
            ],
            "UTExportedTypeDeclarations": [
                {
                    "UTTypeIdentifier": PROJECT_TYPE,
                    "UTTypeDescription": "Meinhardt project",
                    "UTTypeConformsTo": ["public.data"],
                    "UTTypeTagSpecification": {"public.filename-extension": ["meinhardt"]},
                }
            ],
        },
    )
