from agewise_window.command import main

main(prog_name="agewise-window")
